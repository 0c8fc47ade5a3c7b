"""The usual way: the model in PyTorch, with a claim against every 400-token piece of its source.

Reads [{"source", "claim"}] from standard input, and prints the CPU seconds that each one took.
"""
import json
import sys
import time

import torch
from transformers import AutoModelForSequenceClassification, AutoTokenizer

PIECE = 400

name, revision = sys.argv[1:]
torch.set_num_threads(1)
tokenizer = AutoTokenizer.from_pretrained(name, revision=revision)
model = AutoModelForSequenceClassification.from_pretrained(name, revision=revision, dtype=torch.float32)


def measure(source, claim):
    ids = tokenizer(source, add_special_tokens=False).input_ids
    pieces = [tokenizer.decode(ids[at : at + PIECE]) for at in range(0, len(ids), PIECE)]
    start = time.process_time()
    with torch.inference_mode():
        # One at a time, since a batch would pad the last piece and be slower.
        for piece in pieces:
            model(**tokenizer(piece, claim, return_tensors="pt"))
    return time.process_time() - start


measure("It is warm.", "It is warm.")
print(json.dumps([measure(**item) for item in json.load(sys.stdin)]))
