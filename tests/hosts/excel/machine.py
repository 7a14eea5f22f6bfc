"""The add-in's VBA in pyOpenVBA's Excel, with its functions callable from cells.

The interpreter lacks a few members of Excel and Windows. They are supplied here as Microsoft documents
them, so these tests show that our code is right if Excel behaves so, and no more.
"""

import contextlib
import datetime as dt
import functools
import locale
import os
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba._a1 import Area
from pyopenvba.apps.excel import Application, ExcelApplication, Range, SheetView, Workbook, _engine_book
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc import values as engine
from pyopenvba.interpreter import _runtime
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject

from tests.hosts.excel import com
from xlcmcds.sheet.functions import FUNCTIONS

MANUAL, AUTOMATIC = -4135, -4105
ACTIVATE_OR_START, END_PROCESS = 1, -1
YES, NO = 6, 7
VALUE, NA, NUM, DIV0, NAME = map(vba.VBAErrorValue, (2015, 2042, 2036, 2007, 2029))
_parse = functools.cache(_runtime.parse_module)


class Thing(VBAObject):
    """A COM object whose members are Python functions."""

    def __init__(self, **members):
        self.members = {name.lower(): function for name, function in members.items()}

    def vba_get(self, name, args=(), named=None):
        return self.members[name.lower()](*args)


def _text_stream(path):
    lines = Path(path).read_text(locale.getencoding()).splitlines()
    return Thing(AtEndOfStream=lambda: not lines, ReadLine=lambda: lines.pop(0), Close=lambda: vba.EMPTY)


def _delete(path):
    try:
        os.remove(path)
    except PermissionError as error:
        raise vba.error(70, "Permission denied") from error
    return vba.EMPTY


_WINDOWS = {
    "WScript.Shell": Thing(ExpandEnvironmentStrings=lambda text: os.environ[text.strip("%")]),
    "Scripting.FileSystemObject": Thing(
        FileExists=os.path.isfile, OpenTextFile=_text_stream, DeleteFile=_delete
    ),
}


@functools.cache
def modules_of(addin):
    """The interpreter has no application events: it is not shown WithEvents, and a test raises them."""
    with ExcelFile(addin) as file:
        modules = file.vba_project().modules
        return [(each.name, each.source.replace("WithEvents ", ""), each.kind) for each in modules]


class Excel:
    """Excel with the add-in loaded and one empty workbook open."""

    def __init__(self, patch, addin=None):
        self.patch = patch
        self.app = ExcelApplication()
        self.callers = []
        self.calls = []  # each call that reached Python
        self.launches = []  # each command that started a Python
        self.servers = {}
        self.start_failure = None
        self.on_start = lambda: None  # what a Python that fails to start does first
        self.toolbars_enabled = True
        self.dialogs = []  # for each of Excel's open dialogs, the window classes of its controls
        self.books_from_1904 = []
        self.described = {}
        self.links = []
        self.picked = False  # what Application.InputBox answers
        self.statuses = []  # the status bar at each DoEvents
        self.on_events = lambda: None
        patch.setattr(_runtime, "parse_module", _parse)
        self._supply_windows()
        self._supply_excel()
        self.app.add_workbook()
        if addin:
            self._load(addin)
        self.sheet = self.new_sheet_view()

    def new_sheet_view(self):
        return SheetView(self.app.add_workbook().sheets_[0])

    def _load(self, addin):
        self._member(Workbook, "FullName", lambda book: str(addin))
        for name, source, kind in modules_of(addin):
            if name != "Sheet1":
                kind = "standard" if kind is VBAModuleKind.standard else "class"
                source = source.replace("LongPtr", "Long")  # as in 32-bit Excel; the interpreter lacks it
                module = self.app.add_module(
                    source, name=name, kind="document" if name == "ThisWorkbook" else kind
                )
                module.initialise()
                module.declares.clear()  # the DLL's functions are supplied as intrinsics

    def _member(self, owner, name, getter, parameters=(), setter=None):
        kind = "method" if parameters else "property"
        spec = MemberSpec(name, kind, getter, setter, parameters=parameters)
        self.patch.setitem(owner._vba_members, name.lower(), spec)

    def _supply_windows(self):
        interpreter = self.app.interpreter
        self.patch.setattr(interpreter.host, "create", _WINDOWS.__getitem__)
        interpreter._intrinsics = interpreter._intrinsics | {
            "loadlibrary": lambda _, args, named: vba.VBAInt(os.path.isfile(args[0]), "Long"),
            "xlpydllactivateauto": self._activate,
            "doevents": self._do_events,
            "findwindowex": lambda _, args, named: vba.VBAInt(self._find_window(*args[:3]), "Long"),
        }

    def _find_window(self, parent, after, kind):
        """A dialog's handle is its place in the list, from 1."""
        if parent:
            return 1000 if kind in self.dialogs[parent - 1] else 0
        return after + 1 if kind == "bosa_sdm_XL9" and after < len(self.dialogs) else 0

    def _activate(self, interpreter, args, named):
        status, result = self.activate(args[1], int(args[2]))
        interpreter.frames[-1].locals["result"].set(result)
        return vba.VBAInt(status, "Long")

    def activate(self, command, mode):
        """The status and result of xlwings' DLL.

        It keeps one process for each distinct command. As under Wine, it cannot replace one that has died.
        """
        if mode == END_PROCESS:
            if command in self.servers:
                self.servers[command].alive = False
            return 0, vba.EMPTY
        if command not in self.servers:
            self.launches.append(command)
            if self.start_failure:
                self.on_start()
                return -2147467259, f"{self.start_failure}\nCommand: {command}"
            self.servers[command] = com.Server(self.calls)
        return 0, self.servers[command]

    def _do_events(self, *_):
        self.statuses.append(self.setting("StatusBar"))
        self.on_events()
        return vba.EMPTY

    def _supply_excel(self):
        add = functools.partial(self._member, Application)
        add("Caller", lambda _: self.callers[-1] if self.callers else vba.VBAErrorValue(2023))
        add("PathSeparator", lambda _: os.sep)
        add("ReferenceStyle", lambda _: vba.VBAInt(1, "Long"))
        add("EnableCancelKey", None, setter=lambda _, value: setattr(self, "cancel_key", int(value)))
        toolbar = Thing(Controls=lambda index: Thing(Enabled=lambda: self.toolbars_enabled))
        add("CommandBars", lambda _, name: toolbar, ("Index",))
        add("InputBox", lambda *_: self.picked, ("Prompt", "Title", "Type"))
        add("MacroOptions", self._describe, ("Macro", "Category", "Description", "ArgumentDescriptions"))
        self._member(Workbook, "IsAddin", lambda book: False)
        self._member(Workbook, "Date1904", lambda book: book in self.books_from_1904)
        self._member(Workbook, "LinkSources", self._link_sources, ("Type",))
        self._member(Workbook, "ChangeLink", self._change_link, ("Name", "NewName", "Type"))
        self._member(Workbooks, "Add", self._add_workbook, ("Template",))
        for name in FUNCTIONS:
            entry = registry.Function(name, functools.partial(self._from_cell, name), (registry.R,), 0, 30)
            self.patch.setitem(registry.FUNCTIONS, name, entry)

    def _describe(self, _, macro, category, description, helps):
        if self.app.application.active_book is None:
            raise vba.error(1004, "Cannot edit a macro on a hidden workbook")
        self.described[macro] = category, description, [] if helps is vba.MISSING else list(helps.items)

    def _link_sources(self, book, kind):
        return com.to_vba(self.links) if self.links else vba.EMPTY

    def _change_link(self, book, old, new, kind):
        self.links[self.links.index(old)] = new

    @staticmethod
    def _add_workbook(books, template):
        return books.Open(template) if isinstance(template, str) else books.Add(template)

    def _from_cell(self, name, context, *args):
        """Call a VBA function as a formula does."""
        book = context.book.calculator.book

        def cells(sheet, *edges):
            return Range(book.sheet_named(sheet), [Area(*each, sheet) for each in edges])

        def given(value):
            if isinstance(value, engine.Reference):
                source = cells(
                    value.areas[0].sheet, *((a.top, a.left, a.bottom, a.right) for a in value.areas)
                )
                for area in value.areas:
                    list(context.book.cells(area))  # Excel calculates the inputs first
                return source
            if isinstance(value, engine.Array):
                flat = [given(row[c]) for c in range(value.width) for row in value.rows]
                rows = [] if value.height == 1 else [(1, value.height)]
                return vba.VBAArray([*rows, (1, value.width)], items=flat)
            if isinstance(value, engine.CellError):
                return vba.VBAErrorValue(_engine_book.ERROR_NUMBERS[value.code])
            return vba.MISSING if value is engine.EMPTY else value

        arguments = [given(each) for each in args]
        self.callers.append(cells(context.sheet, (context.row, context.column) * 2))
        try:
            result = self.app.interpreter.run(name, arguments)
        finally:
            self.callers.pop()
        if not isinstance(result, vba.VBAArray):
            return _engine_book.scalar(result)
        if result.dimensions > 2:  # xlwings issue 722
            return engine.VALUE
        if any(isinstance(item, str) and len(item.encode("utf-16-le")) > 510 for item in result.items):
            return engine.VALUE
        width = result.bounds[-1][1] - result.bounds[-1][0] + 1
        height = len(result.items) // width
        return engine.Array([list(map(_engine_book.scalar, result.items[r::height])) for r in range(height)])

    @contextlib.contextmanager
    def unbound(self, name):
        """As when a workbook is calculated without the add-in."""
        entry = registry.FUNCTIONS.pop(name)
        yield
        registry.FUNCTIONS[name] = entry

    @contextlib.contextmanager
    def refusing_worksheets(self):
        """As when Excel's object model is not ready."""

        def refuse(*_):
            raise vba.error(1004)

        with self.patch.context() as patch:
            patch.setattr(Workbook._vba_members["worksheets"], "getter", refuse)
            yield

    @contextlib.contextmanager
    def refusing_formulas(self, addresses, error=1004):
        """As when Excel will not let these cells be changed."""
        member = Range._vba_members["formula2"]

        def enter(cell, *rest, setter=member.setter):
            if cell.vba_get("Address") in addresses:
                raise vba.error(error)
            return setter(cell, *rest)

        with self.patch.context() as patch:
            patch.setattr(member, "setter", enter)
            yield

    def on_formula_entered(self, report):
        """Have the address of each formula that is entered passed to ``report``."""
        member = Range._vba_members["formula2"]

        def enter(cell, *rest, setter=member.setter):
            report(cell.vba_get("Address"))
            return setter(cell, *rest)

        self.patch.setattr(member, "setter", enter)

    def range(self, address, sheet=None):
        return (sheet or self.sheet).sheet.vba_get("Range", [address])

    def put(self, address, value, sheet=None):
        """Type a value, a formula or rows of them at a cell. Returns the address that they cover."""
        rows = value if isinstance(value, list) else [[value]]
        block = self.range(address, sheet).vba_get("Resize", [len(rows), len(rows[0])])
        for r, row in enumerate(rows, 1):
            for c, item in enumerate(row, 1):
                if isinstance(item, dt.date):
                    item = float((item - dt.date(1899, 12, 30)).days)
                if item is not None:
                    member = "Formula2" if str(item).startswith("=") else "Value2"
                    block.vba_get("Cells", [r, c]).vba_set(member, item)
        return block.vba_get("Address")

    def get(self, address, sheet=None):
        value = self.range(address, sheet).vba_get("Value2")
        if isinstance(value, vba.VBAArray):
            height = value.bounds[0][1]
            return [value.items[r::height] for r in range(height)]
        return value

    def table(self, address):
        """All that the formula at a cell fills."""
        self.get(address)
        corner = self.range(address)
        if not corner.vba_get("HasSpill"):
            return [[self.get(address)]]
        return self.get(corner.vba_get("SpillingToRange").vba_get("Address"))

    def calculate(self, formula, at="Z1"):
        self.put(at, formula)
        return self.get(at)

    def why(self, address):
        return self.calculate(f"=CMCDS_WHY({address})", at="BZ1")

    def setting(self, name):
        return self.app.application.vba_get(name)

    def set_calculation(self, mode):
        self.app.application.vba_set("Calculation", mode)

    def press(self, callback, select=None):
        """Press a ribbon button. Returns the messages that it showed."""
        if select:
            self.range(select).vba_get("Select")
        before = len(self.messages)
        self.app.run(callback, vba.NOTHING)
        return self.messages[before:]

    @property
    def messages(self):
        return [text for _, text, _, _ in self.app.dialogs]

    def evaluated(self):
        """The worksheet functions that the add-in has asked Python for."""
        return [args[0] for name, args in self.calls if name == "evaluate"]
