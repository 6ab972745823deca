import pickle

from engine.errors import InputError, joined, setting, worded

WORDS = {"floor": "the floor above", "column": "the header {}"}


def test_a_message_reads_as_the_command_line_words_it():
    assert "Name it with " + setting("column", "weight") + "." == (
        "Name it with --column HEADER=weight."
    )


def test_a_front_end_words_the_settings_that_it_has_and_leaves_the_others():
    message = setting("floor") + " is wrong. Use " + setting("column", "id") + " or " + setting("p")
    assert worded(message, WORDS) == "The floor above is wrong. Use the header id or --p"


def test_users_text_is_never_taken_for_a_setting():
    message = joined('"--floor {}" is no id.', "Give " + setting("floor"), between="\n")
    assert worded(message, WORDS) == '"--floor {}" is no id.\nGive the floor above'


def test_an_error_keeps_its_settings_between_processes():
    error = pickle.loads(pickle.dumps(InputError("Give " + setting("floor") + ".", "A title")))
    assert (error.title, error.message) == ("A title", "Give --floor.")
    assert worded(error.message, WORDS) == "Give the floor above."
