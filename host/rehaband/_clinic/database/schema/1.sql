-- Times are Unix times, and NULL where they cannot be known. docs/database.md describes each table.
CREATE TABLE patients (
    id TEXT PRIMARY KEY,
    zone TEXT NOT NULL
);
CREATE TABLE boots (
    id INTEGER PRIMARY KEY,
    patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
    band TEXT NOT NULL,
    number INTEGER NOT NULL,
    model TEXT,
    side TEXT,
    affected INTEGER NOT NULL,
    start_utc REAL,
    end_utc REAL
);
CREATE TABLE plans (
    boot INTEGER NOT NULL REFERENCES boots ON DELETE CASCADE,
    label TEXT NOT NULL,
    sets INTEGER NOT NULL,
    reps INTEGER NOT NULL
);
CREATE TABLE sets (
    boot INTEGER NOT NULL REFERENCES boots ON DELETE CASCADE,
    start_utc REAL,
    uptime_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    unit TEXT NOT NULL,
    label TEXT NOT NULL,
    reps INTEGER NOT NULL,
    confidence REAL NOT NULL,
    range_deg INTEGER,
    rep_s REAL NOT NULL
);
CREATE TABLE minutes (
    boot INTEGER NOT NULL REFERENCES boots ON DELETE CASCADE,
    start_utc REAL,
    uptime_s REAL NOT NULL,
    awake_s INTEGER NOT NULL,
    asleep_s INTEGER NOT NULL,
    worn INTEGER NOT NULL,
    use_s INTEGER NOT NULL,
    active_s INTEGER NOT NULL,
    bursts INTEGER NOT NULL
);
CREATE TABLE hours (
    boot INTEGER NOT NULL REFERENCES boots ON DELETE CASCADE,
    start_utc REAL,
    uptime_s REAL NOT NULL,
    doshi TEXT NOT NULL,
    steady TEXT NOT NULL
);
CREATE TABLE faults (
    boot INTEGER NOT NULL REFERENCES boots ON DELETE CASCADE,
    start_utc REAL,
    uptime_s REAL NOT NULL,
    code INTEGER NOT NULL,
    detail INTEGER NOT NULL
);
-- The journal as it was on the band. A damaged stretch has no number.
CREATE TABLE blocks (
    digest BLOB PRIMARY KEY,
    boot INTEGER REFERENCES boots ON DELETE CASCADE,
    number INTEGER,
    data BLOB NOT NULL
);
CREATE INDEX boots_by_patient ON boots (patient);
CREATE INDEX plans_by_boot ON plans (boot);
CREATE INDEX sets_by_boot ON sets (boot);
CREATE INDEX minutes_by_boot ON minutes (boot, start_utc);
CREATE INDEX hours_by_boot ON hours (boot);
CREATE INDEX faults_by_boot ON faults (boot);
CREATE INDEX blocks_by_boot ON blocks (boot);
