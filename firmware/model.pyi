from band.recognition.model import Model

MODEL: Model
