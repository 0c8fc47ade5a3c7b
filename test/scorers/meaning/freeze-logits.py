"""Writes logits.json: what `transformers` makes of each pair, for the tests to compare with.

    pip install torch transformers && python test/scorers/meaning/freeze-logits.py
"""
import json
from pathlib import Path

import torch
import transformers
from transformers import AutoModelForSequenceClassification, AutoTokenizer

MODELS = {
    "cross-encoder/nli-deberta-v3-xsmall": "a150876415327c80daeff35ca6f68f5ed8cf5c24",
    "MoritzLaurer/DeBERTa-v3-base-mnli-fever-anli": "6f5cf0a2b59cabb106aca4c287eed12e357e90eb",
}


def timetable(count):
    return " ".join(f"Ferry {n} leaves pier {n % 7} at {n % 12 + 1} o'clock." for n in range(count))


# Tokens more than 128 apart share rows of the distance table, so two pairs are long.
PAIRS = [
    ["The museum is closed on Mondays.", "The museum is open on Mondays."],
    ["Ines sold the bakery to Omar in 2011.", "Omar bought the bakery."],
    ["The lake froze in January.", "The lake is 40 metres deep."],
    ["Die Fähre kostet 12,50 € – Kinder fahren gratis.", "Children ride for free."],
    ["city: Oslo; rain: 14 mm; wind: 3 m/s.", "Oslo had 3 mm of rain."],
    [timetable(16), "Ferry 2 leaves pier 2 at 3 o'clock."],
    [timetable(40), "Ferry 1 leaves from pier 5."],
]

torch.set_num_threads(1)
frozen = {"transformers": transformers.__version__, "pairs": PAIRS, "models": {}}
for name, revision in MODELS.items():
    tokenizer = AutoTokenizer.from_pretrained(name, revision=revision)
    model = AutoModelForSequenceClassification.from_pretrained(name, revision=revision, dtype=torch.float32)
    rows = []
    for pair in PAIRS:
        inputs = tokenizer(*pair, return_tensors="pt")
        with torch.inference_mode():
            logits = model(**inputs).logits[0].tolist()
        rows.append({"tokens": inputs.input_ids.shape[1], "logits": [round(x, 5) for x in logits]})
    frozen["models"][f"{name}@{revision}"] = rows
Path(__file__).with_name("logits.json").write_text(json.dumps(frozen, ensure_ascii=False), "utf-8")
