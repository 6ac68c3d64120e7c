"""What each forked server would otherwise load for itself, on starting or at its first requests."""

from importlib import import_module

import apprise

from tugcast.process import tune_process
from tugcast.service.web.rendering import TEMPLATES

tune_process()
for module in (
    "support.forked",
    "tugcast.cli.app",
    "tugcast.service.server",
    "tugcast.service.scheduling.planner",
    "anyio._backends._asyncio",
    "sqlalchemy.dialects.sqlite",
    "uvicorn.protocols.http.h11_impl",
):
    import_module(module)
for template in TEMPLATES.list_templates():
    TEMPLATES.get_template(template)
apprise.NotificationManager().load_modules()
