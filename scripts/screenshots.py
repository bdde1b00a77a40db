"""Remakes docs/images by working the real app on the demo car: `python -m scripts.screenshots`."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from tests.support.app import User, using_app

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SIZE = 132, 36


def save(user: User, name: str) -> None:
    """Without the web font, which a page that shows the image would not load anyway."""
    svg = user.app.export_screenshot(simplify=True)
    svg = re.sub(r"\s*@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace")
    (IMAGES / f"{name}.svg").write_text(re.sub(r"terminal-\d+", "t", svg), "utf-8")


async def choose(user: User, key: str, words: str) -> None:
    await user.press(key)
    await user.sees("Type to narrow|Search for commands")
    await user.type(words)
    await asyncio.sleep(1.0)
    await user.press("enter")


async def demo_car() -> None:
    async with using_app(SIZE, real_time=True, plate="AB12 CDE") as user:
        await user.sees("Check first")
        save(user, "health-check")
        await choose(user, "ctrl+p", "skid utility")
        await user.sees("Route")
        await user.press("enter")
        await user.sees("Start the procedure")
        await user.press("y")
        await user.sees("your turn")
        await user.press("enter")
        await user.sees("PASSED|FAILED", "●", "r Rescan")
        await asyncio.sleep(0.5)
        save(user, "procedure")


async def healthy_car() -> None:
    async with using_app(SIZE, real_time=True, link="sim") as user:
        await user.press("3", "g", *["down"] * 7, "g", "down", "down", "g", "down", "down", "g", "6")
        for scenario, seconds in ("regen-stop", 9.0), ("panic-stop", 6.0), ("split-mu", 2.0):
            await choose(user, "d", scenario)
            await asyncio.sleep(seconds)
        save(user, "bench")
        await user.press("3")
        await asyncio.sleep(0.6)
        save(user, "data-list")


async def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["TESTER_HOME"] = home
        os.environ.pop("TESTER_DB", None)
        await demo_car()
        await healthy_car()


if __name__ == "__main__":
    asyncio.run(main())
