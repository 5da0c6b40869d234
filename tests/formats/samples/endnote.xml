<?xml version="1.0" encoding="UTF-8"?>
<xml><records><record>
<rec-number>7</rec-number><foreign-keys><key app="EN" db-id="abc1">7</key></foreign-keys>
<contributors><authors><author><style face="normal">Müller, Inés</style></author>
<author>Okafor, Ravi</author><author>Mudflat Watch,</author></authors>
<secondary-authors><author>Stranger, Sam</author></secondary-authors></contributors>
<auth-address>[Okafor, Ravi] Lagos Institute&#xD;[Müller, Inés] Vigo Marine Lab&#xD;Somewhere Else</auth-address>
<titles><title>Tidal flats of the Ría</title><secondary-title>Coastal Notes</secondary-title></titles>
<keywords><keyword>tides</keyword><keyword>mud</keyword></keywords><dates><year>2019</year></dates>
<electronic-resource-num>10.5555/tide.1</electronic-resource-num><abstract>Mud moves with the tide.</abstract>
</record></records></xml>
