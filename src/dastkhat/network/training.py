"""Fitting the network on the CPU. Import this only in a process that has not used JAX."""

import os
from typing import Any, NamedTuple

# JAX splits a sum among its threads, so their number would change the weights' last bits.
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
os.environ.update(JAX_PLATFORMS="cpu", PJRT_NPROC="1")

import jax
import jax.numpy as jnp
import numpy as np
import optax

from dastkhat.core.progress import progress
from dastkhat.core.tables import Table
from dastkhat.models.network import CHARACTERS, KINDS, Heads, head_width
from dastkhat.network.examples import Batch, Example, ExampleStream, note_errors, part_of
from dastkhat.network.export import to_onnx
from dastkhat.network.layers import Weights, first_weights, forward
from dastkhat.network.shape import convolutions

_BATCH = 64
# Label smoothing keeps a network from certainty about a distorted copy. The kinds get little, as
# their odds are summed over a row.
_CLASS_SMOOTHING, _KIND_SMOOTHING = 0.05, 0.003
_KIND_WEIGHT, _WEIGHT_DECAY, _WARM_UP = 0.5, 0.05, 0.1
# The share of examples that keep their detail, at the first step and at the last. With fewer
# glyphs than this it shrinks, as the network would learn them by heart.
_MILD, _MANY_GLYPHS = (0.1, 0.6), 50_000
_POINTS_ON_CURVE, _MOST_HELD_OUT = 20, 512
_BATCHES_FOR_MOMENTS = 40


class Trained(NamedTuple):
    """`curves` has a row of figures for some of the steps."""

    onnx: bytes
    curves: list[dict[str, float]]


def train(table: Table, steps: int, width: int, learning_rate: float, seed: int) -> Trained:
    layers, classes = convolutions(width), len(table.about["labels"])
    weights = first_weights(layers, head_width(classes), np.random.default_rng(seed))
    rate = optax.warmup_cosine_decay_schedule(0, learning_rate, int(_WARM_UP * steps), steps + 1)
    is_matrix = jax.tree.map(lambda array: array.ndim > 1, weights)
    optimiser = optax.adamw(rate, weight_decay=_WEIGHT_DECAY, mask=is_matrix)

    def loss_of(weights: Weights, batch: Batch) -> tuple[Any, Any]:
        scores, moments = forward(weights, layers, batch.images)
        heads = Heads.of(scores, classes)
        return _loss(heads, batch), (heads, moments)

    @jax.jit
    def step(weights: Weights, state: Any, batch: Batch) -> tuple[Weights, Any, Any, Any]:
        (loss, (heads, _)), gradients = jax.value_and_grad(loss_of, has_aux=True)(weights, batch)
        updates, state = optimiser.update(gradients, state, weights)
        return optax.apply_updates(weights, updates), state, loss, _errors(heads, batch)

    look = jax.jit(loss_of)
    stream, state = ExampleStream(table, seed), optimiser.init(weights)
    mild = np.multiply(_MILD, min(1, len(part_of(table, "handwritten")) / _MANY_GLYPHS))
    held_out, losses, curves = _held_out(table), [], []
    for done in progress(range(1, steps + 1), f"network for {table.about['dataset']}"):
        examples = stream.take(_BATCH, mild=float(np.interp(done, (0, steps), mild)))
        weights, state, loss, errors = step(weights, state, Batch.of(examples))
        note_errors(examples, np.asarray(errors))
        losses.append(float(loss))
        if done % max(1, steps // _POINTS_ON_CURVE) == 0:
            point, losses = {"step": done, "loss": float(np.mean(losses))}, []
            if right := [look(weights, b)[1][0].own.argmax(axis=1) == b.codes for b in held_out]:
                point["holdout_accuracy"] = float(np.mean(right))
            curves.append({key: round(value, 5) for key, value in point.items()})
    seen = [
        look(weights, Batch.of(stream.take(_BATCH, mild=mild[-1])))[1][1]
        for _ in range(_BATCHES_FOR_MOMENTS)
    ]
    moments = jax.tree.map(lambda *parts: np.mean(parts, axis=0), *seen)
    return Trained(to_onnx(jax.tree.map(np.asarray, weights), moments, layers), curves)


def _of_own_script(heads: Heads, batch: Batch) -> Any:
    """Each character trains only the head of its own script."""
    return jnp.where((batch.kinds == KINDS.index("latin"))[:, None], heads.latin, heads.own)


def _loss(heads: Heads, batch: Batch) -> Any:
    of_class = _cross_entropy(_of_own_script(heads, batch), batch.codes, _CLASS_SMOOTHING)
    of_kind = _cross_entropy(heads.kinds, batch.kinds, _KIND_SMOOTHING)
    return (of_class * (batch.codes >= 0) + _KIND_WEIGHT * of_kind).mean()


def _errors(heads: Heads, batch: Batch) -> Any:
    """For each example, the probability of a wrong class, or of being wrong that it has one. The
    script is left out, as no training tells ۱ from 1."""
    probabilities = jax.nn.softmax(_of_own_script(heads, batch))
    right = jnp.take_along_axis(probabilities, batch.codes[:, None], axis=1)[:, 0]
    is_character = jax.nn.softmax(heads.kinds)[:, : len(CHARACTERS)].sum(axis=1)
    wrong = 1 - is_character * jnp.minimum(1, right / (1 - _CLASS_SMOOTHING))
    return jnp.sqrt(jnp.where(batch.codes >= 0, wrong, is_character).clip(0, 0.99))


def _cross_entropy(scores: Any, codes: Any, smoothing: float) -> Any:
    targets = optax.smooth_labels(jax.nn.one_hot(codes, scores.shape[1]), smoothing)
    return optax.softmax_cross_entropy(scores, targets)


def _held_out(table: Table) -> list[Batch]:
    """Only whole batches, as another shape would have to be compiled."""
    rows = part_of(table, "handwritten", "holdout")
    pairs = zip(rows.glyphs(0, _MOST_HELD_OUT), rows.codes().tolist(), strict=False)
    examples = [Example(glyph, "handwritten", code) for glyph, code in pairs]
    return [
        Batch.of(examples[end - _BATCH : end]) for end in range(_BATCH, len(examples) + 1, _BATCH)
    ]
