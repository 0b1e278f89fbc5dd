import signal

import pytest

from tests.support.samples import create, new_job
from tests.support.servers import Redis
from tests.support.waiting import eventually
from worker.broker import BrokerDispatcher
from worker.settings import Settings


@pytest.fixture
def own_redis():
    with Redis() as server:
        yield server


@pytest.fixture
def dispatcher(engine, own_redis, tmp_path):
    settings = Settings(broker_url=own_redis.new_database(), data_dir=tmp_path, lease_seconds=1)
    dispatcher = BrokerDispatcher(settings, engine)
    yield dispatcher
    dispatcher.stop()


def submit(engine, dispatcher):
    create(engine, new_job())
    dispatcher.announce(1)


def sweep_until(dispatcher, messages):
    def swept():
        dispatcher.recover()
        return dispatcher.problem() is None and dispatcher.count_messages() >= messages

    eventually(swept, "the sweep")
    dispatcher.recover()
    assert dispatcher.count_messages() == messages


def test_an_emptied_broker_gets_one_message_for_each_job(engine, dispatcher, own_redis):
    for _ in range(4):
        submit(engine, dispatcher)
    assert dispatcher.count_messages() == 4
    own_redis.stop()
    assert "cannot be reached" in dispatcher.problem()
    submit(engine, dispatcher)
    own_redis.start()
    sweep_until(dispatcher, 5)


def test_publishing_to_a_frozen_broker_returns_and_is_made_good(engine, dispatcher, own_redis):
    assert dispatcher.problem() is None
    own_redis.process.send_signal(signal.SIGSTOP)
    submit(engine, dispatcher)
    assert "cannot be reached" in dispatcher.problem()
    own_redis.process.send_signal(signal.SIGCONT)
    sweep_until(dispatcher, 1)


def test_a_long_backlog_does_not_flood_the_broker(engine, dispatcher, monkeypatch):
    monkeypatch.setattr("worker.broker.MOST_MESSAGES", 3)
    for _ in range(6):
        create(engine, new_job())
    sweep_until(dispatcher, 3)
