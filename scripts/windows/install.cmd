@rem Installs gridwire for you alone, which needs no administrator. It may be given Wireshark's folder.
@if not exist "%~dp0gridwire.exe" (echo Unpack the whole zip first: right-click it, and choose Extract All.& pause & exit /b 1)
@"%~dp0gridwire.exe" install %*
@set gridwire_status=%errorlevel%
@pause
@exit /b %gridwire_status%
