"""What the tests of vi2c replay's formats share."""

import json

from support import Case


class ReplayCase(Case):
    def replay(self, data, *flags, status=0):
        (self.folder / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
        return self.vi2c("replay", "file", *flags, status=status)

    def decoded(self, data, *flags, status=0):
        """The transfers, without their times."""
        lines = self.replay(data, "--print", *flags, status=status).stdout.splitlines()
        return [line.split("  ")[-1] for line in lines if not line.startswith("#")]

    def refusal(self, data, *flags):
        return self.replay(data, *flags, status=1).stderr

    def times_us(self, data, *flags, before="true"):
        """When the board got each transfer."""
        self.replay(data, *flags)
        self.shell(f"{before}; vi2c replay file {' '.join(flags)}", "--clock", "manual", "--trace",
                   "t.jsonl")
        records = map(json.loads, (self.folder / "t.jsonl").read_text().splitlines())
        return [record["time_ns"] / 1000 for record in records if record["type"] == "transfer"]
