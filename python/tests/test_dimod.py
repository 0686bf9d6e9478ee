import dimod
import numpy as np
import pytest
from pytest import approx

import saddlebound as sb
from saddlebound.dimod import Sampler, to_model


def random_model(kind, seed):
    bqm = dimod.generators.gnp_random_bqm(9, 0.7, kind, random_state=seed)
    bqm.scale(-1)
    bqm.add_linear_from((label, 1.5) for label in range(9))
    return bqm.relabel_variables({0: "1", 2: ("a", 2), 3: frozenset([3])})


def test_it_is_a_sampler():
    dimod.testing.assert_sampler_api(Sampler())
    samples = Sampler().sample_ising({"a": 1}, {("a", "b"): 2})
    assert (samples.first.sample, samples.first.energy) == ({"a": -1, "b": 1}, -3)
    assert dimod.TruncateComposite(Sampler(), 1).sample_qubo({(0, 1): -1}, num_reads=3).first.energy == -1
    assert Sampler().sample(dimod.BQM({}, {}, 2.5, "SPIN")).info["bound"] == 2.5


@pytest.mark.parametrize("kind", ["SPIN", "BINARY"])
@pytest.mark.parametrize("seed", range(3))
def test_a_binary_model_matches_enumeration(kind, seed):
    bqm = random_model(kind, seed)
    energies = np.sort(dimod.ExactSolver().sample(bqm).record.energy)
    samples = Sampler().sample(bqm, num_reads=4, threads=1)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert (samples.vartype, samples.info["status"], len(samples)) == (bqm.vartype, "optimal", 4)
    assert (samples.first.energy, samples.info["bound"]) == approx((energies[0], energies[0]), abs=1e-5)


@pytest.mark.parametrize("penalty", [None, "linear", "quadratic"])
@pytest.mark.parametrize("sense", ["<=", ">=", "=="])
def test_a_constrained_model_matches_enumeration(penalty, sense):
    a, b, c = dimod.Binaries("abc")
    s, k = dimod.Spin("s"), dimod.Integer("k", lower_bound=-2, upper_bound=3)
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-k * k + 3 * s * k - 4 * a * s + b - 2 * c + 1)
    cqm.add_discrete(a + b + c)
    cqm.add_constraint(k * s + 2 * a >= -1)
    soft = {} if penalty is None else {"weight": 0.3, "penalty": penalty}
    cqm.add_constraint(2 * a + 3 * b - s + 1, sense, 2, **soft)
    exact = dimod.ExactCQMSolver().sample_cqm(cqm)
    best = exact.record.energy[exact.record.is_feasible].min()
    samples = Sampler().sample_cqm(cqm)
    assert samples.first.is_feasible and samples.info["status"] == "optimal"
    assert (samples.first.energy, samples.info["bound"]) == approx((best, best), abs=1e-5)


def test_spins_keep_a_small_field_beside_a_large_penalty():
    bqm = dimod.BQM({"s": 0.01, "t": 0.02, "u": 0.4}, {("s", "t"): 1e15}, 1e15, "SPIN")
    cqm = dimod.ConstrainedQuadraticModel.from_bqm(bqm)
    cqm.add_constraint(dimod.Spin("s") + dimod.Spin("u") <= 1)
    for model, samples in ((bqm, Sampler().sample(bqm)), (cqm, Sampler().sample_cqm(cqm))):
        assert samples.first.sample == {"s": 1, "t": -1, "u": -1}
        assert samples.info["bound"] <= -0.41 + 1e-9
        assert sb.solve(to_model(model)).objective == approx(-0.41)


def test_a_product_that_dimod_has_multiplied_out_is_not_rounded_again():
    far = 10**7
    x, y = (dimod.Integer(name, lower_bound=far - 3, upper_bound=far + 3) for name in "xy")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective((x - far) * (y - far) + 0.1 * dimod.Spin("s"))
    samples = Sampler().sample_cqm(cqm)
    best = samples.first.sample
    assert ((best["x"] - far) * (best["y"] - far), best["s"]) == (-9, -1)
    assert samples.info["bound"] <= -9.1 + 1e-9


def test_real_variables_and_no_sample():
    r, k = dimod.Real("r"), dimod.Integer("k")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-r - k * k)
    assert Sampler().sample_cqm(cqm).info["status"] == "unbounded"
    cqm.add_constraint(r + 2 * k <= 7.5)
    assert Sampler().sample_cqm(cqm).first.sample == approx({"r": 1.5, "k": 3})
    cqm.add_constraint(k >= 4)
    samples = Sampler().sample_cqm(cqm)
    assert (len(samples), samples.info["status"]) == (0, "infeasible")


def test_a_start_a_limit_and_a_proof():
    bqm = random_model("SPIN", 0)
    best = Sampler().sample(bqm, proof="run.proof").first
    assert sb.check(to_model(bqm), proof="run.proof")["objective"] == approx(best.energy)
    assert Sampler().sample(bqm, initial_state=best.sample, node_limit=0).first.energy == best.energy
    assert Sampler().sample(bqm, time_limit=0).info["status"] == "time-limit"


def test_bad_arguments_are_named():
    bqm = random_model("BINARY", 0)
    with pytest.raises(ValueError, match="'z'"):
        Sampler().sample(bqm, initial_state={"z": 1})
    with pytest.raises(TypeError, match="'sweeps' is not an option"):
        Sampler().sample(bqm, sweeps=1)
    with pytest.raises(TypeError, match="sample_cqm"):
        Sampler().sample(dimod.ConstrainedQuadraticModel())
    bqm.offset = np.nan
    with pytest.raises(ValueError, match="NaN"):
        Sampler().sample(bqm)
