"""Runs in the Python that has UNO, and lends its objects to the tests over lines of JSON."""

import json
import sys
import time

import uno
from com.sun.star.connection import NoConnectException


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.05)


def lend(value):
    objects.append(value)
    return {"object": len(objects) - 1}


OPERATIONS = {
    "get": getattr,
    "set": setattr,
    "call": lambda function, *arguments: function(*arguments),
}
objects = [uno, connect(sys.argv[1])]

for line in sys.stdin:
    operation, *operands = json.loads(line, object_hook=lambda lent: objects[lent["object"]])
    try:
        answer = [True, OPERATIONS[operation](*operands)]
    except Exception as error:
        answer = [False, repr(error)]
    print(json.dumps(answer, default=lend), flush=True)
