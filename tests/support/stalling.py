"""A billing-run worker for another process, which stops inside its second share's transaction."""

from itertools import count

from cs_desk.desk.run import review
from cs_desk.desk.run.posting import post_run
from cs_desk.store.run import runs


def post_and_stall(ticket, billing, pipe):
    review.CHUNK, finish, shares = 2, runs.finish_share, count(1)

    def finish_or_stall(*arguments):
        finish(*arguments)
        if next(shares) == 2:
            pipe.send("stalled")
            pipe.recv()

    runs.finish_share = finish_or_stall
    post_run(ticket.open(), billing)
