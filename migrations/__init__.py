"""The Alembic environment. `store.project.upgrade` runs it when a project file is opened."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent

# Oldest first. Listed here so that opening a current file need not import Alembic.
REVISIONS: tuple[str, ...] = ("0001", "0002", "0003")

# The triggers that a revision had and today's models no longer make, each as the first half of its
# statement's SHA-256. An upgrade replaces these, and keeps any other as somebody else's.
FORMER_TRIGGERS: dict[str, tuple[str, ...]] = {
    "0001": (
        "7bc70eed585dbba113b5b20724e53a2b",  # instance_no_update
        "6885bf89f7f3657862d0e213d556c6dc",  # instance_version_no_update
        "a8dcf900deb1d227566e58499284ee8a",  # run_no_update
        "3eb9a8828828a81ef2305c6f05b0ac13",  # run_no_new_result
        "914cae1d573eac83f9dc45ac6c528147",  # day_no_update
        "ef1cfed3dab8a5c7edd65e2ea47f13c7",  # history_no_update
        "123657b3a8740080a4d7e5366c2723c0",  # matrix_no_update
        "008f552bead84d49cc6506f6d17d8916",  # adoption_no_update
    ),
    "0002": (
        "7741d3d12949c067f2ee7dd889752d5b",  # day_no_update
        "95af802728c5a8764dfd16fdfd3fed82",  # run_no_update
        "008f552bead84d49cc6506f6d17d8916",  # adoption_no_update
        "7810af0dcac78b19226885465bf819c6",  # instance_version_no_update
        "123657b3a8740080a4d7e5366c2723c0",  # matrix_no_update
    ),
}
