' From a cell function's arguments to Python, and back. Nothing here reads a workbook's settings.
Option Explicit
Option Private Module

' A Python that will not start must not cost its wait in each of a thousand cells.
Private Const REST_SECONDS As Long = 30

Private server As Object
Private restsUntil As Date

Public Function HydroValue(argument As Variant) As Variant
    If IsMissing(argument) Then
        HydroValue = Empty
    ElseIf Not IsObject(argument) Then
        HydroValue = argument
    ElseIf argument.Areas.Count > 1 Then
        HydroValue = CVErr(xlErrValue)
    Else
        HydroValue = argument.Value2
    End If
End Function

Public Function HydroEvaluate(request As Variant) As Variant
    HydroEvaluate = CVErr(xlErrNA)
#If Mac Then
#Else
    Dim answer As Variant
    If Now < restsUntil Then Exit Function
    If Not Asked(request, answer) Then
        ' A server that has died is started again, once.
        If Now < restsUntil Then Exit Function
        If Not Asked(request, answer) Then Exit Function
    End If
    HydroEvaluate = WithErrors(answer)
#End If
End Function

#If Mac Then
#Else
Private Function Asked(request As Variant, ByRef answer As Variant) As Boolean
    On Error GoTo Failed
    If server Is Nothing Then Connect
    answer = server.CallUDF("{dispatcher}", "evaluate", request)
    Asked = True
    Exit Function
Failed:
    If server Is Nothing Then restsUntil = DateAdd("s", REST_SECONDS, Now)
    Set server = Nothing
End Function

Private Sub Connect()
    Dim connection As Variant, library As String, commandLine As String
#If Win64 Then
    library = {library_64}
#Else
    library = {library_32}
#End If
    commandLine = {server_command}
    If LoadLibraryA(library) = 0 Then Err.Raise 53
    If XLPyDLLActivateAuto(connection, commandLine, 1) <> 0 Then Err.Raise 429
    Set server = connection
End Sub
#End If

' Python sends an error as a whole number, and every true number as a Double.
Private Function WithErrors(ByVal answer As Variant) As Variant
    Dim row As Long, column As Long
    If Not IsArray(answer) Then
        If VarType(answer) = vbLong Then answer = CVErr(answer)
    ElseIf IsGrid(answer) Then
        For row = LBound(answer, 1) To UBound(answer, 1)
            For column = LBound(answer, 2) To UBound(answer, 2)
                If VarType(answer(row, column)) = vbLong Then
                    answer(row, column) = CVErr(answer(row, column))
                End If
            Next column
        Next row
    Else
        For column = LBound(answer) To UBound(answer)
            If VarType(answer(column)) = vbLong Then answer(column) = CVErr(answer(column))
        Next column
    End If
    WithErrors = answer
End Function

Private Function IsGrid(answer As Variant) As Boolean
    On Error Resume Next
    IsGrid = UBound(answer, 2) >= LBound(answer, 2)
End Function
