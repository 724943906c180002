"""What the doctor can say."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """Faults keep the robot from driving well. Notes may not matter."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    arguments: dict[str, str] = field(default_factory=dict)  # of planner.launch.py
    parameters: dict[str, object] = field(default_factory=dict)

    def fault(self, text: str, **parameters: object) -> None:
        """Add a fault, with the parameters that mend it."""
        if text not in self.faults:
            self.faults.append(text)
        self.parameters |= parameters

    def note(self, text: str, **parameters: object) -> None:
        """Add a note, with the parameters that it calls for."""
        self.notes.append(text)
        self.parameters |= parameters
