Option Explicit

Private WithEvents program As Application

Private Sub Workbook_Open()
    Set program = Application
    On Error Resume Next
    ' Excel takes no help texts from a hidden workbook.
    Application.ScreenUpdating = False
    Me.IsAddin = False
    HydroDescribe
    Me.IsAddin = True
    Me.Saved = True
    Application.ScreenUpdating = True
End Sub

' A saved formula holds the path of its author's add-in, which is another on this computer.
Private Sub program_WorkbookOpen(ByVal Wb As Workbook)
    Dim links As Variant, link As Variant
    On Error GoTo Done
    links = Wb.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        If LCase(link) Like "*[\/]{add_in}" And LCase(link) <> LCase(Me.FullName) Then
            Wb.ChangeLink link, Me.FullName, xlLinkTypeExcelLinks
        End If
    Next link
Done:
End Sub
