<!-- For the service wrapper WinSW 2. docs/operator.md, "As a service on Windows", says where to put it. -->
<service>
  <id>backfillplanner</id>
  <name>Backfill Planner</name>
  <description>Backfill Planner: web server and worker</description>
  <executable>%BASE%\venv\Scripts\backfillplanner.exe</executable>
  <arguments>serve --port 8000</arguments>

  <env name="BACKFILL_DATA_DIR" value="%BASE%\data"/>
  <env name="PYTHONUTF8" value="1"/>

  <serviceaccount>
    <domain>NT AUTHORITY</domain>
    <user>LocalService</user>
  </serviceaccount>
  <onfailure action="restart" delay="5 sec"/>
  <!-- Ctrl-C goes to the main process first, so that a run in hand returns to the queue. -->
  <stopparentprocessfirst>true</stopparentprocessfirst>
  <stoptimeout>30 sec</stoptimeout>
  <logpath>%BASE%\data\logs</logpath>
  <log mode="roll-by-size"/>
</service>
