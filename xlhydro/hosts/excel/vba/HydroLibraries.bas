' xlwings' library, which starts Python and connects to it, and two of Windows' own functions.
Option Explicit
Option Private Module

#If Mac Then
#ElseIf Win64 Then
Public Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" _
    (ByRef connection As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Public Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" _
    (ByRef connection As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If

#If Mac Then
#Else
Public Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal path As String) As LongPtr
Public Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long
#End If
