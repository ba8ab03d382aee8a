@rem All on one line, and from another folder, as this file and its folder are deleted.
@cd /d "%TEMP%" & "%~dp0gridwire.exe" uninstall & pause & exit
