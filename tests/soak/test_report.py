"""The soak's verdict fails for each measure that drifts, and for no other."""

import unittest
from xml.etree import ElementTree

import report


def samples(**drifts):
    steady = report.Sample(0, 1000, 1000, 100, 300)
    return [steady._replace(seconds=step + 1, **{field: getattr(steady, field) * drift ** step
                                                 for field, drift in drifts.items()})
            for step in range(40)]


class ReportTest(unittest.TestCase):
    def test_each_drift_is_found(self):
        for number, (field, drift) in enumerate({"per_second": 0.96, "per_cpu_second": 0.98, "memory": 1.01,
                                                 "disk": 1.02}.items()):
            verdicts = [is_flat for _, is_flat in report.judge(samples(**{field: drift}))]
            self.assertEqual(verdicts, [other != number for other in range(4)])

    def test_chart_has_a_line_for_each_measure(self):
        lines = ElementTree.fromstring(report.chart(samples())).findall("{*}polyline")
        self.assertEqual([len(line.get("points").split()) for line in lines], [40] * 4)
