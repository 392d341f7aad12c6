"""The hierarchical Bayes model, fitted in Pyro and evaluated in NumPy.

Wang et al. 2012: for class c and hidden state k,

    mean[c, k] ~ Normal(class mean[c], 1),   k ~ Categorical(weights[c]),
    x ~ Normal(mean[c, k], scale[c, k]).

With pooling, person p shifts and scales that, by covariates z[p] of their baseline and by a random effect:

    offset[p, c] ~ Normal(0, spread[c]),
    x ~ Normal(mean[c, k] + z[p] @ shift[c] + offset[p, c], scale[c, k] * exp(z[p] @ stretch)).

A new person's offset is unknown, so prediction integrates it out, which adds spread² to the variance.
"""

import copy
from dataclasses import dataclass

import numpy as np

from lapselab.core.flow import Array, Labels
from lapselab.estimators.classifiers.base import TRAINING_LOSS, Rows, Weights, tempered
from lapselab.estimators.classifiers.mixture_em import log_joint, posterior_mode
from lapselab.estimators.classifiers.networks import check_installed, seeded_torch

STEPS = 60
MOST_ROWS = 1000
LEAST_SCALE = 0.05
SLOPE_PRIOR_SD = 0.1
DRAWS = 64
EM_WEIGHTS = ("weights", "means", "scales")


@dataclass(frozen=True)
class Mixture:
    """The last `n_covariates` features are z. With none there is no pooling, and the model is the paper's.

    `n_components` first projects the features on their leading principal axes, where they are less dependent.
    `em` fits as the paper does, which is quick enough for every row and many states, but cannot pool.
    """

    n_states: int
    n_components: int | None = None
    n_covariates: int = 0
    em: bool = False

    def fit(self, rows: Rows, generator: np.random.Generator) -> Weights:
        features, _ = self._split(rows.features)
        axes = np.eye(features.shape[1])
        if self.n_components:
            values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(features.T, aweights=rows.balance)))
            axes = (vectors / np.sqrt(values.clip(1e-6)))[:, ::-1][:, : self.n_components]
        if self.em:
            return self._by_em(Rows(features @ axes, rows.labels, rows.groups), generator) | {"axes": axes}
        shares = rows.balance / rows.balance.sum()
        rows = rows[
            np.sort(generator.choice(len(shares), min(MOST_ROWS, len(shares)), replace=False, p=shares))
        ]
        features, covariates = self._split(rows.features)
        weights = self._posterior(Rows(features @ axes, rows.labels, rows.groups), covariates, generator)
        # The class means are known only as well as the number of people allows.
        errors = generator.standard_normal((DRAWS, *weights["spread"].shape)) * weights["spread"]
        return weights | {"axes": axes, "mean_errors": errors / np.sqrt(len(np.unique(rows.groups)))}

    def scores(self, weights: Weights, features: Array) -> Array:
        if not self.em:
            return self._scores(weights, features, np.zeros(1))
        rotated, classes = (
            features @ weights["axes"],
            zip(*(weights[name] for name in EM_WEIGHTS), strict=True),
        )
        logs = [np.logaddexp.reduce(log_joint(rotated, *own), axis=1) for own in classes]
        return tempered(np.transpose(logs), rotated.shape[1])

    def score_draws(self, weights: Weights, row: Array) -> Array:
        """One row's scores under each posterior draw of the class means."""
        return self._scores(weights, row[None], weights["mean_errors"])

    def _scores(self, weights: Weights, features: Array, mean_errors: Array) -> Array:
        features, covariates = self._split(features)
        shifts = (covariates @ weights["shift"]).swapaxes(0, 1) + mean_errors
        deviations = ((features @ weights["axes"])[:, None] - shifts)[:, :, None] - weights["means"]
        scales = weights["scales"] * np.exp(covariates @ weights["stretch"])[:, None, None]
        variances = scales**2 + weights["spread"][:, None] ** 2
        misfits = np.vecdot(deviations * deviations, 1 / variances) + np.log(variances).sum(axis=3)
        states = np.log(weights["weights"]) - 0.5 * misfits
        return tempered(np.logaddexp.reduce(states, axis=2), deviations.shape[3])

    def _split(self, features: Array) -> tuple[Array, Array]:
        width = features.shape[1] - self.n_covariates
        return features[:, :width], features[:, width:]

    def _by_em(self, rows: Rows, generator: np.random.Generator) -> Weights:
        first = self._initial_values(rows, np.zeros_like(rows.labels), rows.features[:, :0], generator)
        fits = [
            posterior_mode(rows.features[rows.labels == label], means, LEAST_SCALE)
            for label, means in enumerate(first["means"])
        ]
        return dict(zip(EM_WEIGHTS, map(np.array, zip(*fits, strict=True)), strict=True))

    def _posterior(self, rows: Rows, covariates: Array, generator: np.random.Generator) -> Weights:
        """The posterior mode, with the people's offsets integrated out by variational inference."""
        check_installed("torch", "pyro")
        import pyro
        import pyro.distributions as dist
        import torch
        from pyro.infer import SVI, Trace_ELBO
        from pyro.infer.autoguide import AutoDelta, AutoGuideList, AutoNormal, init_to_value

        people = np.unique(rows.groups, return_inverse=True)[1]
        first = self._initial_values(rows, people, covariates, generator)
        start = {name: torch.tensor(array, dtype=torch.float32) for name, array in first.items()}
        x, z = (torch.tensor(array, dtype=torch.float32) for array in (rows.features, covariates))
        labels, who, pooled = torch.tensor(rows.labels), torch.tensor(people), self.n_covariates > 0
        centres = start["centres"]
        centres_by_state = centres[:, None].expand_as(start["means"])

        def sample(name: str, prior: dist.TorchDistribution) -> torch.Tensor:
            value: torch.Tensor = pyro.sample(name, prior.to_event())
            return value

        def model() -> None:
            weights = sample("weights", dist.Dirichlet(2 * torch.ones_like(start["weights"])))
            means = sample("means", dist.Normal(centres_by_state, 1.0))[labels]
            scales = (LEAST_SCALE + sample("scales", dist.LogNormal(0 * start["scales"], 0.5)))[labels]
            if pooled:
                spread = sample("spread", dist.LogNormal(0 * centres - 0.5, 0.5))
                offsets = sample("offsets", dist.Normal(0 * start["offsets"], spread))
                shift = sample("shift", dist.Normal(0 * start["shift"], SLOPE_PRIOR_SD))
                stretch = sample("stretch", dist.Normal(start["stretch"], SLOPE_PRIOR_SD / 2))
                means = means + ((z @ shift)[labels, torch.arange(len(z))] + offsets[who, labels])[:, None]
                scales = scales * (z @ stretch).exp()[:, None]
            states = weights.log()[labels] - (0.5 * ((x[:, None] - means) / scales) ** 2 + scales.log()).sum(
                dim=2
            )
            pyro.factor("windows", states.logsumexp(dim=1).sum())

        # Pyro's parameter store is global. Unscoped, one fold would leak into the next.
        with pyro.get_param_store().scope(), pyro.validation_enabled(False), seeded_torch(generator):
            # The guide updates its start in place, and the priors must not move with it.
            guide, begin = AutoGuideList(model), init_to_value(values=copy.deepcopy(start))
            guide.append(AutoDelta(pyro.poutine.block(model, hide=["offsets"]), init_loc_fn=begin))
            if pooled:
                guide.append(
                    AutoNormal(
                        pyro.poutine.block(model, expose=["offsets"]), init_loc_fn=begin, init_scale=0.15
                    )
                )
            svi = SVI(
                model,
                guide,
                pyro.optim.ClippedAdam({"lr": 0.04, "lrd": 0.96, "clip_norm": 1e6}),
                Trace_ELBO(),
            )
            losses = np.array([svi.step() for _ in range(STEPS)]) / len(x)
            found = {name: value.detach().double().numpy() for name, value in guide[0].median().items()}
        unpooled = {"spread": 0 * first["spread"], "shift": first["shift"], "stretch": first["stretch"]}
        return unpooled | found | {"scales": found["scales"] + LEAST_SCALE, TRAINING_LOSS: losses}

    def _initial_values(
        self, rows: Rows, people: Labels, covariates: Array, generator: np.random.Generator
    ) -> Weights:
        """Moments, a ridge regression and k-means, from which a few dozen gradient steps are enough."""
        from sklearn.cluster import kmeans_plusplus

        shape = rows.n_classes, rows.features.shape[1]
        centres, scales, spread = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        offsets = np.zeros((people.max() + 1, *shape))
        shift = np.zeros((shape[0], self.n_covariates, shape[1]))
        means = np.zeros((shape[0], self.n_states, shape[1]))
        for label in range(rows.n_classes):
            own, who = rows.features[rows.labels == label], people[rows.labels == label]
            centres[label] = own.mean(axis=0)
            for person in np.unique(who) if self.n_covariates else ():
                offsets[person, label] = own[who == person].mean(axis=0) - centres[label]
            own = own - offsets[who, label]
            present, first_rows = np.unique(who, return_index=True)
            # Slopes and offsets trade against each other, which gradient steps are slow to sort out.
            z = covariates[rows.labels == label][first_rows]
            penalty = (
                (offsets[present, label].var() + LEAST_SCALE**2) / SLOPE_PRIOR_SD**2 * np.eye(z.shape[1])
            )
            shift[label] = np.linalg.solve(z.T @ z + penalty, z.T @ offsets[present, label])
            offsets[present, label] -= z @ shift[label]
            scales[label], spread[label] = own.std(axis=0), offsets[present, label].std(axis=0)
            seeds = np.resize(own, (max(len(own), self.n_states), shape[1]))
            means[label] = kmeans_plusplus(seeds, self.n_states, random_state=int(generator.integers(2**31)))[
                0
            ]
            for _ in range(5):
                nearest = ((means[label] ** 2).sum(axis=1) - 2 * own @ means[label].T).argmin(axis=1)
                members = np.eye(self.n_states)[nearest]
                means[label] = (members.T @ own + centres[label]) / (members.sum(axis=0)[:, None] + 1)
        return {
            "centres": centres,
            "means": means,
            "scales": np.repeat(scales.clip(LEAST_SCALE)[:, None], self.n_states, axis=1),
            "weights": np.full((shape[0], self.n_states), 1 / self.n_states),
            "spread": spread.clip(LEAST_SCALE),
            "offsets": offsets,
            "shift": shift,
            "stretch": np.zeros((self.n_covariates, shape[1])),
        }
