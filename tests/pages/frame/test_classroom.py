import asyncio
import gc
import weakref

from benchmarks import classroom
from explorer.plots.charts import Chart, Line
from explorer.plots.interactive import LiveFigure

CHART = Chart("A line", "x", "y", [Line([0, 1], [0, 1])])


def test_visitors_who_move_at_once_each_get_their_own_answer(server):
    async def lesson():
        tabs = await classroom.seat(server, 4)
        moves = (classroom.student(tab, k, iter([2 + k, 30 - k]), 0) for k, tab in enumerate(tabs))
        replies = await asyncio.gather(*moves)
        for tab in tabs:
            await tab.close()
        return replies

    assert [len(times) for times in asyncio.run(lesson())] == [2] * 4
    assert server.take_log() == ""


def test_nothing_keeps_a_drawn_chart_alive():
    drawn = weakref.ref(LiveFigure(CHART).figure)
    gc.collect()
    assert drawn() is None
