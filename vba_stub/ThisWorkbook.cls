' What the add-in does as workbooks open: it gives the function wizard its help, and binds formulas.
' Excel refuses the first while no workbook is showing, as when it has just started, and may refuse the
' second while a workbook leaves Protected View. So each is tried again when a workbook comes forward.
Option Explicit

Private WithEvents App As Application
Private described As Boolean
Private waiting As Collection  ' for each workbook to try again: it, and whether it is known to need binding

Private Sub Workbook_Open()
    Dim book As Workbook
    Set App = Application
    TryToDescribe
    For Each book In Workbooks
        App_WorkbookOpen book
    Next book
End Sub

Private Sub App_WorkbookOpen(ByVal Wb As Workbook)
    Dim needed As Boolean
    If TryToBind(Wb, needed) Then Exit Sub
    If waiting Is Nothing Then Set waiting = New Collection
    waiting.Add Array(Wb, needed)
End Sub

' Binding is tried again only once, because entering formulas empties the user's list of steps to undo.
Private Sub App_WorkbookActivate(ByVal Wb As Workbook)
    Dim i As Long, entry As Variant, needed As Boolean
    If Not described Then TryToDescribe
    If waiting Is Nothing Then Exit Sub
    For i = 1 To waiting.Count
        entry = waiting(i)
        If entry(0) Is Wb Then
            waiting.Remove i
            needed = entry(1)
            TryToBind Wb, needed
            Exit Sub
        End If
    Next i
End Sub

Private Sub TryToDescribe()
    On Error GoTo NotYet
    DescribeFunctions
    ThisWorkbook.Saved = True
    described = True
NotYet:
End Sub
