#!/usr/bin/python3
"""An INDI driver that says what a test writes to $INDI_SCRIPT, for what no simulator will do."""

import json
import os
import sys
import threading

properties, lock = {}, threading.Lock()


def send(verb, device, name):
    state, values = properties[device, name]
    kind = "Switch" if isinstance(next(iter(values.values())), bool) else "Number"
    one = ("def" if verb == "def" else "one") + kind
    elements = "".join(
        f"<{one} name='{key}' format='%g' min='0' max='0' step='0'>"
        f"{('Off', 'On')[value] if kind == 'Switch' else value}</{one}>"
        for key, value in values.items()
    )
    print(
        f"<{verb}{kind}Vector device='{device}' name='{name}' state='{state}' perm='ro' "
        f"rule='AnyOfMany' timeout='0'>{elements}</{verb}{kind}Vector>",
        flush=True,
    )


def answer_clients():
    for line in sys.stdin:
        if "getProperties" in line:
            with lock:
                for key in properties:
                    send("def", *key)
    os._exit(0)


threading.Thread(target=answer_clients, daemon=True).start()
for line in open(os.open(os.environ["INDI_SCRIPT"], os.O_RDWR)):
    device, name, state, values = json.loads(line)
    with lock:
        verb = "set" if (device, name) in properties else "def"
        properties[device, name] = state, values
        send(verb, device, name)
