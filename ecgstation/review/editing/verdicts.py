"""What a clinician can do to the list of findings. Each gives an `Edit`, or raises `EditError`."""

from typing import Any

from ecgstation.findings import contradicts
from ecgstation.review.corrections import AUTOMATIC, Key, Kind
from ecgstation.review.findings import Listed, Status, finding_key, status_of
from ecgstation.review.notes import Finding
from ecgstation.review.review import Edit, EditError, Review

_WITH_P_WAVES = ("SR", "SBRAD", "STACH", "ATRIAL_RHYTHM")


def add(review: Review, finding: Finding) -> Edit:
    """To add what the machine has found is to accept it. What it contradicts gives way, in the same step."""
    there = review.findings.of(key := finding_key(*finding))
    if there and there.statement:
        return accept(review, key)
    if there:
        raise EditError("That finding is in the list already.")
    replaced, changes = _making_way(review, finding.code)
    changes[key] = finding._asdict() | ({"replaces": replaced} if replaced else {})
    return Edit("add finding" + f", in place of: {replaced}" * bool(replaced), changes)


def accept(review: Review, key: Key) -> Edit:
    listed = _listed(review, key)
    if not (listed.awaits_verdict or listed.status is Status.REJECTED):
        raise EditError("That finding is confirmed already.")
    replaced, changes = _making_way(review, listed.code)
    changes[key] = _verdict(review, listed, Status.ACCEPTED)
    return Edit(f"accept {listed.text}" + f", in place of: {replaced}" * bool(replaced), changes)


def accept_all(review: Review) -> Edit:
    """Those that are rejected stay so."""
    waiting = [each for each in review.findings.listed if each.awaits_verdict]
    if not waiting:
        raise EditError("No finding is waiting to be accepted.")
    return Edit("accept all findings", {each.key: _verdict(review, each, Status.ACCEPTED) for each in waiting})


def reject(review: Review, key: Key) -> Edit:
    """One that the machine does not state simply leaves the list."""
    listed = _listed(review, key)
    if listed.status is Status.REJECTED:
        raise EditError("That finding is rejected already.")
    if listed.statement is None:
        return Edit("remove finding", {key: AUTOMATIC})
    return Edit(f"reject {listed.text}", {key: _verdict(review, listed, Status.REJECTED)})


def restore(review: Review, key: Key) -> Edit:
    listed = _listed(review, key)
    if listed.status is Status.UNCONFIRMED:
        raise EditError("That finding is as the machine gave it.")
    return Edit(f"take back the verdict on {listed.text}" if listed.statement else "remove finding", {key: AUTOMATIC})


def restore_all(review: Review) -> Edit:
    """The clinician's own findings stay."""
    keys = [key for key, each in review.corrections.of(Kind.FINDING).items() if status_of(each) is not Status.ADDED]
    if not keys:
        raise EditError("No finding is accepted or rejected.")
    return Edit("take back all verdicts", dict.fromkeys(keys, AUTOMATIC))


def _listed(review: Review, key: Key) -> Listed:
    if listed := review.findings.of(key):
        return listed
    raise EditError("That finding is no longer in the list.")


def _making_way(review: Review, code: str | None) -> tuple[str, dict[Key, Any]]:
    """The words of those that `code` contradicts, and their removal. An unconfirmed one goes by itself."""
    rivals = [each for each in review.findings.standing if code and each.code and contradicts(code, each.code)]
    changes = {each.key: AUTOMATIC for each in rivals if each.status is not Status.UNCONFIRMED}
    return "; ".join(each.text for each in rivals), changes


def _verdict(review: Review, listed: Listed, status: Status) -> dict[str, Any]:
    assert listed.statement is not None
    said = listed.statement
    has_p_waves = any(each.code in _WITH_P_WAVES and each.statement for each in review.findings.standing)
    stored = {"code": said.code, "text": said.text, "evidence": said.evidence, "urgent": said.urgent}
    return stored | {"verdict": status.value, "paroxysmal": has_p_waves and said.code in ("AF", "AFL")}
