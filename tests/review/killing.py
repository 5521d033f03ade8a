"""Kills a process that is saving edits, again and again. Forking spares each the second that its imports would take.

Prints for each round: the signal, the edits that it had confirmed, those then found, and whether it died in a write.
"""

import json
import os
import random
import signal
import sys
import time

from ecgstation import analyze, read
from ecgstation.review.editing import edits
from ecgstation.review.review import Review
from ecgstation.review.storage.store import ReviewFile


def edit_until_killed(file, review, pipe):
    os.write(pipe, b".")
    while True:
        review.apply(edits.set_conclusion(str(len(review.edits) + 1)))
        file.save(review.journal.seal(), review.status)
        os.write(pipe, b"+")


def main(path, n_rounds):
    recording, rng = read(path), random.Random(5)
    automatic = analyze(recording)
    start = time.perf_counter()
    trial = Review(recording, automatic)
    trial.apply(edits.set_conclusion("1"))
    ReviewFile(recording).save(trial.journal.seal(), trial.status)
    first_save_s = time.perf_counter() - start
    for turn in range(n_rounds):
        # Some rounds start with no file, so that its making is interrupted too.
        if turn % 4 == 0:
            for left in recording.path.parent.glob("*.ecgreview*"):
                left.unlink()
        file = ReviewFile(recording)
        review = file.load() or Review(recording, automatic)
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                edit_until_killed(file, review, writing)
            finally:
                os._exit(1)
        os.close(writing)
        with os.fdopen(reading, "rb", buffering=0) as pipe:
            pipe.read(1)
            time.sleep(rng.uniform(0, min(1.5 * first_save_s, 0.1)))
            os.kill(child, signal.SIGKILL)
            status = os.waitpid(child, 0)[1]
            confirmed = len(review.edits) + len(pipe.readall())
        in_mid_write = any(recording.path.parent.glob("*-journal"))
        found = ReviewFile(recording).load()
        print(json.dumps([os.WTERMSIG(status), confirmed, int(found.notes.conclusion) if found else 0, in_mid_write]))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
