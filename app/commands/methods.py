"""`myofuse methods`."""

from ...models.methods.catalogue import PAPERS
from ...models.methods.recipe import Method
from ...models.methods.tuning import Tuned
from ..console import table


def _classifier_name(classifier: object) -> str:
    if isinstance(classifier, Tuned):
        return f"{_classifier_name(classifier.pipeline)} ({classifier.search.upper()})"
    steps = [step for _, step in getattr(classifier, "steps", [("", None), ("", classifier)])[1:]]
    return " > ".join(
        type(getattr(step, "estimator", None) if hasattr(step, "ensemble") else step).__name__ for step in steps
    )


def _row(paper: str, method: Method) -> list[str]:
    views = dict.fromkeys(view for member in method.members for view in member.views)
    classifiers = dict.fromkeys(_classifier_name(member.classifier) for member in method.members)
    fusion = method.fusion if len(method.members) > 1 else ""
    return [method.name, paper, ", ".join(views), ", ".join(classifiers), fusion, str(method.threshold or "")]


def methods() -> None:
    default = [
        "default",
        "",
        "amplitude, spectrum, covariance",
        "LDA > Student-t",
        "online relative confidence",
        "novelty",
    ]
    rows = [_row(paper, method) for paper, listed in PAPERS.items() for method in listed]
    table(["Method", "From", "Feature views", "Classifiers", "Fusion", "Rejection"], [default, *rows])
