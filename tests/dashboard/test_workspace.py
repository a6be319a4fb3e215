from dashboard.workspace import WorkspaceStore, visitor_key
from seiscore import Model

MODEL = Model([0, 1], [2, 3])


def test_a_key_finds_its_own_workspace_and_no_other():
    store = WorkspaceStore()
    store.open("a").model = MODEL
    assert store.open("a").model is MODEL
    assert store.open("b").is_empty


def test_a_workspace_expires_only_when_left_idle():
    now = 0
    store = WorkspaceStore(max_idle=10, clock=lambda: now)
    store.open("kept").model = store.open("left").model = MODEL
    now = 8
    store.open("kept")
    now = 16
    assert store.open("kept").model is MODEL
    assert store.open("left").is_empty


def test_a_full_store_drops_the_least_recently_opened():
    store = WorkspaceStore(capacity=2)
    for key in "abac":
        store.open(key).model = MODEL
    assert store.open("a").model is MODEL
    assert store.open("b").is_empty


def test_visitors_who_load_nothing_push_out_no_work():
    store = WorkspaceStore(capacity=3)
    store.open("worker").model = MODEL
    for passer_by in range(20):
        store.open(str(passer_by))
    assert store.open("worker").model is MODEL


def test_only_a_well_formed_cookie_is_taken_as_a_key():
    key = visitor_key(None)
    assert visitor_key(key) == key != visitor_key(None)
    assert all(visitor_key(bad) != bad for bad in ("", "1", key + "\n", '"</script>'))
