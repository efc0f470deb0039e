"""Runs in the Python that has UNO, and lends its objects to the tests over lines of JSON."""

import json
import sys
import time

import uno
from com.sun.star.accessibility.AccessibleRole import COMBO_BOX, MENU_BAR, TABLE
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


def controls(window, inside=()):
    """The role, name and handle of what a window shows, with the roles of what holds it."""
    context = window and window.getAccessibleContext()
    role = context and context.getAccessibleRole()
    if not context or role in (COMBO_BOX, MENU_BAR, TABLE):
        return []
    found = [(role, context.getAccessibleName(), inside, context)]
    for index in range(context.getAccessibleChildCount()):
        found += controls(context.getAccessibleChild(index), (*inside, role))
    return found


OPERATIONS = {
    "controls": controls,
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
