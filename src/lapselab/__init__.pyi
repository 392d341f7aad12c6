# The public interface. lazy_loader reads this file at run time, as editors and mypy do.
from .core.brief import Brief as Brief
from .core.display import Picture as Picture, Shape as Shape, Text as Text
from .core.errors import LapselabError as LapselabError, Unavailable as Unavailable, WrongType as WrongType
from .core.flow import (
    NO_KEY as NO_KEY,
    Action as Action,
    Block as Block,
    Estimate as Estimate,
    Event as Event,
    Examples as Examples,
    Forecast as Forecast,
    Outlook as Outlook,
    Phase as Phase,
    Response as Response,
    Skill as Skill,
    Stimulus as Stimulus,
    Stream as Stream,
    Trial as Trial,
)
from .core.protocols import (
    Body as Body,
    Device as Device,
    Estimator as Estimator,
    LiveDevice as LiveDevice,
    LiveSensor as LiveSensor,
    Operator as Operator,
    OperatorModel as OperatorModel,
    Pickup as Pickup,
    Policy as Policy,
    Sensor as Sensor,
    Strain as Strain,
    Stressor as Stressor,
)
from .core.seeds import Seeds as Seeds
from .core.settings import settings as settings
from .dsp.window import Window as Window
from .estimators.alpha_power import AlphaPower as AlphaPower
from .estimators.band_power import BandPower as BandPower
from .estimators.behaviour import Behaviour as Behaviour
from .estimators.features.base import Features as Features, WindowFeatures as WindowFeatures
from .estimators.fusion import Fusion as Fusion
from .estimators.hierarchical_bayes import HierarchicalBayes as HierarchicalBayes
from .estimators.lsce import Lsce as Lsce
from .estimators.naive_bayes import NaiveBayes as NaiveBayes
from .estimators.neural_net import NeuralNet as NeuralNet
from .estimators.pca import Pca as Pca
from .estimators.persistence import load_model as load_model, save_model as save_model
from .estimators.riemann import Riemann as Riemann
from .estimators.scikit_learn import Sklearn as Sklearn
from .estimators.sensitivity_matrix import SensitivityMatrix as SensitivityMatrix
from .estimators.trained import Trained as Trained
from .estimators.twin import Twin as Twin
from .experiments.composition.scenario import load_scenario as load_scenario
from .experiments.data.base import DataSet as DataSet
from .experiments.data.epochs import to_epochs as to_epochs
from .experiments.data.recorded import Eegmat as Eegmat, Recordings as Recordings
from .experiments.data.simulated import Simulated as Simulated
from .experiments.designs.analyse import analyse as analyse
from .experiments.designs.rehearsal import run_design as run_design
from .experiments.designs.result import ExperimentResult as ExperimentResult
from .experiments.evaluation.cross_validation import evaluate as evaluate
from .experiments.evaluation.result import EvaluationResult as EvaluationResult
from .experiments.fit.result import FitResult as FitResult
from .experiments.fit.run import fit as fit
from .experiments.parallel.pool import on_ray as on_ray
from .experiments.population import Population as Population, load_population as load_population
from .experiments.reporting.page import Report as Report
from .experiments.reporting.result import Result as Result
from .experiments.sensitivity.result import SensitivityResult as SensitivityResult
from .experiments.sensitivity.run import sensitivity as sensitivity
from .experiments.session import SessionResult as SessionResult, run_session as run_session
from .experiments.stats import (
    Interval as Interval,
    share_interval as share_interval,
    t_interval as t_interval,
)
from .experiments.study.result import StudyResult as StudyResult
from .experiments.study.run import run_study as run_study
from .experiments.training import train as train
from .interventions.adaptive_automation import AdaptiveAutomation as AdaptiveAutomation
from .interventions.lookahead import Lookahead as Lookahead
from .interventions.none import NoPolicy as NoPolicy
from .interventions.ocldm import Ocldm as Ocldm
from .interventions.reactive import Reactive as Reactive
from .interventions.shams import Timer as Timer, Yoked as Yoked
from .interventions.threshold import Threshold as Threshold
from .operators.models import Continuous as Continuous, Switching as Switching
from .operators.stressors import (
    Anxiety as Anxiety,
    Interruptions as Interruptions,
    Noise as Noise,
    SleepLoss as SleepLoss,
    TaskDemand as TaskDemand,
    TimeOnTask as TimeOnTask,
    TimePressure as TimePressure,
)
from .recordings.contents import Hints as Hints, Mark as Mark
from .recordings.read import from_mne as from_mne, read_recording as read_recording
from .recordings.recording import Recording as Recording, Signal as Signal
from .recordings.trials.options import TrialOptions as TrialOptions
from .sensors.synthetic import Faults as Faults, SyntheticDevice as SyntheticDevice
from .sim.estimator_checks import CheckFailed as CheckFailed, check_estimator as check_estimator
from .sim.policy_checks import check_policy as check_policy
from .sim.session import Log as Log, Scenario as Scenario, replay as replay, simulate as simulate
from .sim.stage import Stage as Stage
from .sim.task_checks import check_task as check_task
from .sim.tasks.copy_typing import Typing as Typing
from .sim.tasks.driving import Driving as Driving, Supervision as Supervision
from .sim.tasks.flanker import Flanker as Flanker
from .sim.tasks.matb import Matb as Matb
from .sim.tasks.monitor import Monitor as Monitor
from .sim.tasks.presentation import Presentation as Presentation
from .sim.tasks.pvt import Pvt as Pvt
from .sim.tasks.resting import Arithmetic as Arithmetic, Rest as Rest
from .sim.tasks.stroop import Stroop as Stroop
from .sim.tasks.table import TableTask as TableTask
from .sim.tasks.task import Task as Task, TrialTask as TrialTask
from .sim.version import SIMULATOR_VERSION as SIMULATOR_VERSION
