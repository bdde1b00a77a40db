"""Jobs, their entries and the audit log."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("vehicle", sa.Text, nullable=False),
        sa.Column("vin", sa.Text),
        sa.Column("plate", sa.Text),
        sa.Column("repair_order", sa.Text),
        sa.Column("repair_order_key", sa.Text, index=True),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("opened_at", sa.DateTime, nullable=False),
        sa.Column("updated_at", sa.DateTime, nullable=False, index=True),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("link", sa.Text),
        sa.Column("words", sa.Text, nullable=False),
    )
    op.create_table(
        "entries",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("job_id", sa.Integer, sa.ForeignKey("jobs.id"), nullable=False, index=True),
        sa.Column("at", sa.DateTime, nullable=False, index=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("summary", sa.Text),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_table(
        "audit_log",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("job_id", sa.Integer, sa.ForeignKey("jobs.id"), nullable=False, index=True),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("ecu", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("link", sa.Text, nullable=False),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("result", sa.Text),
        sa.Column("finished_at", sa.DateTime),
    )
