"""Runs on MicroPython: times the firmware and its float peer in turn, and prints the best times as JSON."""

import gc
import json
import time
from array import array

import float_band

from band.block import Block
from band.pipeline import Pipeline
from band.recognition.orientation import Orientation
from installed import MODEL

ROUNDS = 31

gc.threshold(-1)
with open("given.json") as file:
    given = json.load(file)
blocks = [Block() for _ in given["blocks"]]
for block, (fifo, field, pixels) in zip(blocks, given["blocks"]):
    block.fifo[:], block.field[:], block.pixels[:], block.count = bytes(fifo), array("h", field), array("h", pixels), 20
recipe = MODEL.recipe
plain = [(one.fifo, recipe.uses_field and one.field, recipe.uses_thermal and one.pixels) for one in blocks]


def standardised(features, stock):
    return [(value - centre) / scale for value, centre, scale in zip(features, stock.CENTRES, stock.SCALES)]


def score_window(features, gate_features):
    point = gate_float.score(standardised(gate_features, gate_float))
    for centre in given["centres"]:
        total = 0.0
        for axis in range(len(point)):
            step = point[axis] - centre[axis]
            total += step * step
    model_float.predict(features)


def laps(work, items):
    """Microseconds an item, for each tenth of them. A short lap is seldom disturbed in every round."""
    times, size = [], len(items) // 10
    for first in range(0, len(items), size):
        lap = items[first : first + size]
        gc.collect()
        began = time.ticks_us()
        for item in lap:
            work(item)
        times.append(time.ticks_diff(time.ticks_us(), began) / size)
    return times


def allocated(work, argument):
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    work(argument)
    gc.enable()
    return gc.mem_alloc() - before


def allocated_between_records():
    """Bytes, over all blocks in which no record is made or changed."""
    fresh, total = Pipeline(recipe, False, MODEL), 0
    for block in blocks:
        before = len(fresh.records), fresh.open_set
        size = allocated(fresh.feed, block)
        total += size * (before == (len(fresh.records), fresh.open_set))
    return total


def race(*runners):
    rounds = [[laps(*runner) for runner in runners] for _ in range(ROUNDS)]
    return [sum(min(lap) for lap in zip(*times)) / 10 for times in zip(*rounds)]


fusion, ours = float_band.Fusion((1.0, 0.0, 0.0, 0.0)), Orientation(recipe.uses_field, False)
result = {"fusion": race((lambda block: fusion.update(block[0], block[1]), plain), (ours.update, blocks))}

# Only now, since their thousands of small objects slow every later allocation.
gate_float, model_float = __import__("gate_float"), __import__("model_float")
floats = standardised(given["features"], model_float)
peer = float_band.Band((1.0, 0.0, 0.0, 0.0), given["gate_channels"], given["thesis_channels"], score_window)
pipeline = Pipeline(recipe, False, MODEL)
result["scoring"] = race((model_float.score, [floats] * 50), (MODEL.scorer.score, [array("i", given["cells"])] * 1000))
if recipe.feature_set != "repetition":  # the peer has windows of 4 s only
    result["wear"] = race((lambda block: peer.feed(*block), plain), (pipeline.feed, blocks))
result["stock_bytes"] = allocated(model_float.score, floats)
result["ours_bytes"] = allocated_between_records()
print(json.dumps(result))
