"""Submit a campaign over gRPC, watch it, and print its best setting as JSON.

    pip install grpcio grpcio-tools
    python -m grpc_tools.protoc -Iproto --python_out=. --grpc_python_out=. orthotune/v1/operator.proto
    PYTHONPATH=. python examples/client.py orthotune.db.operator CAMPAIGN.toml FILE...

The files are those the campaign names, and must lie in or below its folder.
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
from orthotune.v1 import operator_pb2, operator_pb2_grpc

PART_BYTES = 1 << 20


def connect(operator_file: Path) -> grpc.Channel:
    credential = json.loads(operator_file.read_text())
    credentials = grpc.composite_channel_credentials(
        grpc.ssl_channel_credentials(credential["certificate"].encode()),
        grpc.access_token_call_credentials(credential["token"]),
    )
    # A generated certificate is valid for this name, whatever the machine is called.
    options = [("grpc.ssl_target_name_override", "orthotune"), ("grpc.enable_http_proxy", 0)]
    return grpc.secure_channel(credential["address"], credentials, options)


def parts(campaign: Path, files: list[Path]) -> Iterator[operator_pb2.SubmitRequest]:
    yield operator_pb2.SubmitRequest(campaign_path=campaign.name)
    for file in [campaign, *files]:
        path, content = file.relative_to(campaign.parent).as_posix(), file.read_bytes()
        for start in range(0, max(len(content), 1), PART_BYTES):
            part = operator_pb2.FilePart(
                path=path, content=content[start : start + PART_BYTES], executable=os.access(file, os.X_OK)
            )
            yield operator_pb2.SubmitRequest(file=part)


def main() -> None:
    operator_file, campaign, *files = (Path(argument).absolute() for argument in sys.argv[1:])
    operator = operator_pb2_grpc.OperatorStub(connect(operator_file))
    name = operator.Submit(parts(campaign, files)).campaign.name
    for status in operator.WatchStatus(operator_pb2.CampaignName(name=name)):
        now = status.campaigns[0]
        print(f"{name}: {now.state}, {now.done}/{now.planned} runs", file=sys.stderr)
    print(operator.Export(operator_pb2.ExportRequest(name=name, format="json")).text, end="")


if __name__ == "__main__":
    main()
