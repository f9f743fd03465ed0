"""Each script is replicated a paragraph at a time, by a superuser and by a mere owner, and also all in one go."""

from replication import HERE, OWNER, ReplicationTest, Target


class Scripts(ReplicationTest):
    def replay(self, name):
        first, *paragraphs = (HERE / "scripts" / f"{name}.sql").read_text().split("\n\n")
        self.create(name.split("_")[0], first)
        prompt = [Target(self.cluster), Target(self.cluster, OWNER)]
        late = Target(self.cluster, OWNER)
        for target in [*prompt, late]:
            self.replicate(target)

        for paragraph in paragraphs:
            self.change(paragraph)
            expected = self.expected_contents()
            for target in prompt:
                with self.subTest(paragraph.splitlines()[0], role=target.role):
                    said = self.replicate(target)
                    self.assertNotIn("NOTE", said)
                    self.assertEqual("copied" in said, "(copies)" in paragraph, said)
                    self.assert_holds(target, expected)
        self.assertNotIn("NOTE", self.replicate(late))
        self.assert_holds(late, expected)

    def test_rows(self):
        self.replay("postgres_rows")

    def test_definitions(self):
        self.replay("postgres_definitions")

    def test_derby(self):
        self.replay("derby")
