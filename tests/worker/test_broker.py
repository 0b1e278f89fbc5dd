import signal

import pytest

from tests.support.samples import create, new_job
from tests.support.servers import Redis
from tests.support.waiting import eventually
from worker.broker import MOST_MESSAGES, BrokerDispatcher
from worker.settings import Settings


@pytest.fixture
def own_redis():
    with Redis() as server:
        yield server


@pytest.fixture
def dispatcher(own_redis, engine, tmp_path):
    dispatcher = BrokerDispatcher(Settings(broker_url=own_redis.new_database(), data_dir=tmp_path), engine)
    yield dispatcher
    dispatcher.stop()


def test_a_broker_that_was_down_is_used_again(dispatcher, own_redis):
    dispatcher.announce(4)
    assert dispatcher.count_messages() == 4
    own_redis.stop()
    assert "cannot be reached" in dispatcher.problem()
    dispatcher.announce(1)
    own_redis.start()
    eventually(lambda: dispatcher.problem() is None, "the broker")
    dispatcher.announce(1)
    assert dispatcher.count_messages() == 1


def test_publishing_to_a_frozen_broker_returns(dispatcher, own_redis):
    assert dispatcher.problem() is None
    own_redis.process.send_signal(signal.SIGSTOP)
    dispatcher.announce(1)
    assert "cannot be reached" in dispatcher.problem()
    own_redis.process.send_signal(signal.SIGCONT)
    eventually(lambda: dispatcher.problem() is None, "the broker")


def test_a_long_backlog_does_not_flood_the_broker(dispatcher):
    for jobs in (5, 10_000, 1):
        dispatcher.announce(jobs)
    assert dispatcher.count_messages() == MOST_MESSAGES


def test_each_waiting_job_gets_one_message_however_often_they_are_sent_again(dispatcher, engine, own_redis):
    for _ in range(3):
        create(engine, new_job())
    for _ in range(2):
        assert dispatcher.refill()
        assert dispatcher.count_messages() == 3
    own_redis.stop()
    assert not dispatcher.refill()
    own_redis.start()
    eventually(dispatcher.refill, "the broker")
    assert dispatcher.count_messages() == 3
