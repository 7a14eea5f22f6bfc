' Binding a workbook's formulas as it opens, if Excel does not know the functions in them.
' Every workbook that the user opens passes through here, so the check is quick and changes nothing.
Option Explicit
Option Private Module

Private Const TEMPLATE_MARK As String = "checks_failing"  ' a defined name that the template has

' False if Excel refused something. The user is not told: the sheet shows #NAME?, and Relink remains.
' The caller keeps needed for the next try, since a workbook that is partly bound may show no #NAME?.
Public Function TryToBind(ByVal book As Workbook, ByRef needed As Boolean) As Boolean
    Dim events As Boolean
    On Error GoTo Restore
    events = Application.EnableEvents
    Application.EnableEvents = False  ' the workbook's own macros must not take this for the user's edits
    If Not needed Then needed = NeedsBinding(book)
    If needed Then TryToBind = BindQuietly(book) Else TryToBind = True
Restore:
    PutBackEvents events
End Function

Private Sub PutBackEvents(ByVal events As Boolean)
    On Error Resume Next
    If events Then Application.EnableEvents = True
End Sub

Private Function NeedsBinding(ByVal book As Workbook) As Boolean
    Dim sheet As Worksheet
    If book.IsAddin Then Exit Function
    If IsTemplate(book) Then CalculateFirstCall book
    For Each sheet In book.Worksheets
        If Not sheet.ProtectContents Then NeedsBinding = ShowsUnknownCall(sheet)
        If NeedsBinding Then Exit Function
    Next sheet
End Function

Private Function IsTemplate(ByVal book As Workbook) As Boolean
    On Error GoTo Another
    IsTemplate = book.Names(TEMPLATE_MARK).Name <> ""
Another:
End Function

' The template's cells hold saved results, which hide an unknown function until they are calculated.
' A call inside IF or IFERROR might hide it even then.
Private Sub CalculateFirstCall(ByVal book As Workbook)
    Dim sheet As Worksheet, anchors As Collection, anchor As Range, functionName As Variant, wasSaved As Boolean
    For Each sheet In book.Worksheets
        Set anchors = New Collection
        If Not sheet.ProtectContents Then FindCalls sheet, FunctionNames(), anchors
        For Each anchor In anchors
            For Each functionName In FunctionNames()
                If anchor.Formula Like "=" & functionName & "(*" Then
                    wasSaved = book.Saved
                    CalculateFormula anchor
                    If wasSaved Then book.Saved = True
                    Exit Sub
                End If
            Next functionName
        Next anchor
    Next sheet
End Sub

Private Function ShowsUnknownCall(ByVal sheet As Worksheet) As Boolean
    Dim failing As Range, area As Range, values As Variant, r As Long, c As Long
    Set failing = FailingFormulas(sheet)
    If failing Is Nothing Then Exit Function
    For Each area In failing.Areas
        values = AsRows(area.Value2)
        For r = 1 To UBound(values, 1)
            For c = 1 To UBound(values, 2)
                If ErrorCodeOf(values(r, c)) = xlErrName Then
                    ShowsUnknownCall = Mentions(CStr(area.Cells(r, c).Formula), FunctionNames())
                    If ShowsUnknownCall Then Exit Function
                End If
            Next c
        Next r
    Next area
End Function

' SpecialCells raises an error where it finds no cell.
Private Function FailingFormulas(ByVal sheet As Worksheet) As Range
    On Error GoTo NoCells
    Set FailingFormulas = sheet.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors)
NoCells:
End Function

' Going back to automatic calculation brings the workbook up to date. In manual mode that is left to F9,
' which also calculates the user's other workbooks. Binding alone is no reason to ask the user to save.
' False if another try might do better, which it would not after Esc.
Private Function BindQuietly(ByVal book As Workbook) As Boolean
    Dim mode As Long, updating As Boolean, wasSaved As Boolean, refused As Collection, entered As Long
    mode = Application.Calculation
    updating = Application.ScreenUpdating
    wasSaved = book.Saved
    Set refused = New Collection
    EscapeSeen = False
    entered = -1  ' and so it stays if an error cuts the work short
    On Error Resume Next
    Application.EnableCancelKey = xlErrorHandler
    entered = EnterCallsAgain(book, refused)
    Application.EnableCancelKey = xlDisabled
    BindQuietly = EscapeSeen Or Err.Number = ESCAPE_PRESSED
    If entered >= 0 Then BindQuietly = AreAllProtected(refused)
    Application.ScreenUpdating = updating
    Application.Calculation = mode
    Application.EnableCancelKey = xlInterrupt
    If wasSaved Then book.Saved = True
End Function

Private Function AreAllProtected(ByVal anchors As Collection) As Boolean
    Dim anchor As Range
    For Each anchor In anchors
        If Not anchor.Worksheet.ProtectContents Then Exit Function
    Next anchor
    AreAllProtected = True
End Function
