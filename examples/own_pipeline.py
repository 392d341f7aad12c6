"""Score a scikit-learn pipeline on people whom it has not seen."""

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import lapselab as ll

pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
estimator = ll.Sklearn(pipeline, channels=["Fz", "Cz", "Pz", "O1", "O2"], rate_hz=128)
data = ll.Simulated(ll.load_scenario("task=arithmetic"), n_operators=10)

result = ll.evaluate(estimator, data, split="person")
print(result)
result.plot().savefig("own_pipeline.png")
