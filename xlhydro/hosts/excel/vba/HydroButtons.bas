' The ribbon's buttons, and a sheet's. No name or path of a workbook enters a command line.
Option Explicit
Option Private Module

Public Sub HydroRibbon(control As IRibbonControl)
    HydroCommand control.Tag
End Sub

Public Sub HydroCommand(ByVal key As String)
    Select Case key
    Case {commands}
        RunOnWorkbook key
    Case {starters}
        OpenTemplate key
    Case Else
        Complain {unknown_command}
    End Select
End Sub

Private Sub RunOnWorkbook(ByVal key As String)
    If ActiveWorkbook Is Nothing And key <> "import" Then
        Complain {no_workbook}
        Exit Sub
    End If
#If Mac Then
    ' Python cannot reach Excel while a macro runs, so it works in the background.
    RunPython "Begin", key & " 0"
#Else
    Application.StatusBar = {working}
    RunPython "Complete", key & " " & GetCurrentProcessId()
    Application.StatusBar = False
#End If
End Sub

Private Sub OpenTemplate(ByVal key As String)
    Dim path As String
#If Mac Then
    path = Environ("HOME") & "/xlhydro-" & key & ".xlsx"
#Else
    path = Environ("TEMP") & "\xlhydro-" & key & ".xlsx"
#End If
    If RunPython("Complete", key & " " & path) Then
        ' As a template it opens untitled, and Save asks where to put it.
        Workbooks.Add path
        On Error Resume Next
        Kill path
    End If
End Sub

Private Function RunPython(ByVal handler As String, ByVal request As String) As Boolean
    On Error Resume Next
#If Mac Then
    RunPython = AppleScriptTask("{script}", handler, request) = "done"
#Else
    Dim commandLine As String
    commandLine = {button_command}
    RunPython = CreateObject("WScript.Shell").Run(commandLine & " """ & request & """", 1, True) = 0
#End If
    On Error GoTo 0
    If Not RunPython Then Complain {python_failed}
End Function

Private Sub Complain(ByVal message As String)
    MsgBox message, vbExclamation, "xlhydro"
End Sub
