; The Windows installer. windows_installer.py defines BUNDLE, INSTALLER, VERSION and TARGET.
; It installs for one user, so it needs no administrator.
Target ${TARGET}
Name "Isogam ${VERSION}"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\Isogam"
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh

!define WINDOW "$INSTDIR\isogam-window.exe"
!define CLASSES "Software\Classes"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Isogam"

LicenseData "../LICENSE"
Page license
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; A running Isogam holds its files, and half of them would be removed.
!macro StopIfRunning program
  ${If} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "Isogam is running. Close it, and try again." /SD IDOK
      Abort
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro RemoveProgram
  !insertmacro StopIfRunning "${WINDOW}"
  !insertmacro StopIfRunning "$INSTDIR\isogam.exe"
  Delete "${WINDOW}"
  Delete "$INSTDIR\isogam.exe"
  IfFileExists "$INSTDIR\uninstall.exe" 0 +2
    RMDir /r "$INSTDIR\_internal"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\Isogam.lnk" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.isogam" "" "Isogam.Project"
  WriteRegStr HKCU "${CLASSES}\Isogam.Project" "" "Isogam project"
  WriteRegStr HKCU "${CLASSES}\Isogam.Project\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\Isogam.Project\shell\open\command" "" '"${WINDOW}" "%1"'
  WriteRegStr HKCU "${LISTED}" "DisplayName" "Isogam"
  WriteRegStr HKCU "${LISTED}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${LISTED}" "DisplayIcon" "${WINDOW}"
  WriteRegStr HKCU "${LISTED}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  !insertmacro TellExplorer
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Isogam.lnk"
  DeleteRegKey HKCU "${CLASSES}\.isogam"
  DeleteRegKey HKCU "${CLASSES}\Isogam.Project"
  DeleteRegKey HKCU "${LISTED}"
  !insertmacro TellExplorer
SectionEnd
