import signal

import pytest

from store import jobs
from tests.support.samples import new_job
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


def sweep_until(dispatcher, messages):
    def swept():
        dispatcher.recover()
        return dispatcher.problem() is None and dispatcher.count_messages() >= messages

    eventually(swept, "the sweep")
    dispatcher.recover()
    assert dispatcher.count_messages() == messages


def test_an_emptied_broker_gets_one_message_for_each_job(engine, dispatcher, own_redis):
    for _ in range(4):
        dispatcher.publish(jobs.create(engine, new_job()).id)
    assert dispatcher.count_messages() == 4
    own_redis.stop()
    assert "cannot be reached" in dispatcher.problem()
    dispatcher.publish(jobs.create(engine, new_job()).id)
    own_redis.start()
    sweep_until(dispatcher, 5)


def test_publishing_to_a_frozen_broker_returns_and_is_made_good(engine, dispatcher, own_redis):
    assert dispatcher.problem() is None
    own_redis.process.send_signal(signal.SIGSTOP)
    dispatcher.publish(jobs.create(engine, new_job()).id)
    assert "cannot be reached" in dispatcher.problem()
    own_redis.process.send_signal(signal.SIGCONT)
    sweep_until(dispatcher, 1)
