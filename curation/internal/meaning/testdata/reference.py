"""Runs the reference implementations on the texts in texts.json.

    pip install sentence-transformers onnx onnxruntime
    python reference.py golden    writes golden.json: the tokens and vectors of sentence-transformers
    python reference.py speed     times ONNX Runtime on the batches that BenchmarkEmbed uses
"""

import base64
import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import TypedDict

import numpy as np
import onnxruntime
import torch
from sentence_transformers import SentenceTransformer

HERE = Path(__file__).parent
MODELS = {
    "all-mpnet-base-v2": "e8c3b32edf5434bc2275fc9bab85f82640a19130",
    "paraphrase-multilingual-MiniLM-L12-v2": "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
}
ROUNDS = 9


class Texts(TypedDict):
    samples: list[str]
    batches: dict[str, list[str]]


class Encoder(torch.nn.Module):
    """Gives a transformer the positional arguments that the exporter needs."""

    def __init__(self, transformer: torch.nn.Module) -> None:
        super().__init__()
        self.transformer = transformer

    def forward(self, ids: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        states: torch.Tensor = self.transformer(input_ids=ids, attention_mask=mask).last_hidden_state
        return states


def load(name: str) -> SentenceTransformer:
    return SentenceTransformer(f"sentence-transformers/{name}", revision=MODELS[name], device="cpu")


def tokens(model: SentenceTransformer, text: str) -> list[int]:
    ids: list[int] = model.tokenizer(text, truncation=True, max_length=model.max_seq_length)["input_ids"]
    return ids


def golden(texts: Texts) -> None:
    """Writes one line for each model and sample. A vector is in 16-bit integers, scaled to its largest member."""
    lines: list[str] = []
    for name in MODELS:
        model = load(name)
        for index, text in enumerate(texts["samples"]):
            vector = np.asarray(model.encode(text))
            rounded = np.round(vector / np.abs(vector).max() * 32767).astype("<i2")
            packed = base64.b64encode(rounded.tobytes()).decode()
            row = {"model": name, "sample": index, "tokens": tokens(model, text), "vector": packed}
            lines.append(json.dumps(row, separators=(",", ":")))
    (HERE / "golden.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


def export(model: SentenceTransformer, folder: str) -> onnxruntime.InferenceSession:
    path = os.path.join(folder, "model.onnx")
    ids = torch.tensor([tokens(model, "An example of some length")] * 2)
    axes = {name: {0: "texts", 1: "tokens"} for name in ("ids", "mask")}
    encoder = Encoder(model[0].auto_model).eval()
    torch.onnx.export(encoder, (ids, torch.ones_like(ids)), path, input_names=list(axes), dynamic_axes=axes, dynamo=False)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = os.cpu_count()
    return onnxruntime.InferenceSession(path, options)


def milliseconds(session: onnxruntime.InferenceSession, calls: list[list[list[int]]]) -> float:
    """Returns the best time of the calls, each of which is padded to its longest text."""
    inputs = []
    for call in calls:
        longest = max(map(len, call))
        ids = np.array([text + [1] * (longest - len(text)) for text in call])
        mask = np.array([[1] * len(text) + [0] * (longest - len(text)) for text in call])
        inputs.append({"ids": ids, "mask": mask})
    times: list[float] = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        for feed in inputs:
            session.run(None, feed)
        times.append(time.perf_counter() - start)
    return 1000 * min(times)


def speed(texts: Texts) -> None:
    for name in MODELS:
        model = load(name)
        with tempfile.TemporaryDirectory() as folder:
            session = export(model, folder)
        for label, batch in texts["batches"].items():
            ids = [tokens(model, text) for text in batch]
            together = milliseconds(session, [ids])
            singly = milliseconds(session, [[text] for text in ids])
            print(f"{name} {label}: {sum(map(len, ids))} tokens, {together:.0f} ms as a batch, {singly:.0f} ms text by text")


if __name__ == "__main__":
    {"golden": golden, "speed": speed}[sys.argv[1]](json.loads((HERE / "texts.json").read_text(encoding="utf-8")))
