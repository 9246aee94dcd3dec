<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE stanice [<!ENTITY obec "Dolní Lhota">]>
<!-- Vymyšlená data: měřicí stanice jedné obce. -->
<stanice obec="&obec;">
  <misto id="1001" kod="ST-0003" guid="892f902b-d23f-0824-128b-2f330c5c7fd0" stav="v provozu">
    <nazev>Stará cihelna</nazev>
    <popisek>Stará cihelna</popisek>
    <mereni cas="2025-03-01T17:57:25Z" teplota="2.6" barva='0ed904'/>
    <obrys>50.0741,14.4106 50.0743,14.4107 50.0744,14.4105 50.0744,14.4113</obrys>
    <otisk>3p3e2z8iq9y7jzb6cn6z</otisk>
    <poznamka>Hladina po dešti stoupá rychle &amp; bez varování.</poznamka>
  </misto>
  <misto id="1002" kod="ST-0010" guid="6d76b07e-881e-d162-ae2e-b1547f150524" stav="v provozu">
    <nazev>Mlýnský náhon</nazev>
    <popisek>Mlýnský náhon</popisek>
    <mereni cas="2025-03-01T20:24:34Z" teplota="5.5" barva='ec66a7'/>
    <obrys>50.0751,14.4118 50.0749,14.4123 50.0748,14.4118</obrys>
    <otisk>vlsi47wqal9vq24zklmv</otisk>
  </misto>
  <misto id="1003" kod="ST-0017" guid="795e8229-451a-bd81-f1d6-9ed617f5e837" stav="v opravě">
    <nazev>Rozhledna</nazev>
    <popisek>Rozhledna</popisek>
    <mereni cas="2025-03-02T17:41:22Z" teplota="11.3" barva='0f8808'/>
    <obrys>50.0774,14.4105 50.0776,14.4107 50.0770,14.4103 50.0773,14.4099</obrys>
    <otisk>tma7v3di8fppv5aspzh8</otisk>
    <poznamka>Čidlo vyměněno, měření je opět v pořádku.</poznamka>
  </misto>
  <misto id="1004" kod="ST-0024" guid="aec6f024-5bd8-6d40-fc89-1b4a6a50df4d" stav="v provozu">
    <nazev>Dolní nádraží</nazev>
    <popisek>Dolní nádraží</popisek>
    <mereni cas="2025-03-03T09:31:51Z" teplota="19.8" barva='26a2c0'/>
    <obrys>50.0792,14.4095 50.0793,14.4097</obrys>
    <otisk>bgi09qynk8w3tzpppp6u</otisk>
  </misto>
  <misto id="1005" kod="ST-0031" guid="298cb3a5-70cc-ec31-3571-810afc132d0d" stav="v provozu">
    <nazev>U tří lip</nazev>
    <popisek>U tří lip</popisek>
    <mereni cas="2025-03-04T08:47:28Z" teplota="1.9" barva='0d7598'/>
    <obrys>50.0791,14.4084 50.0792,14.4086</obrys>
    <otisk>14do9gmnu77vtuuj596l</otisk>
    <poznamka>V zimě bývá přístup zavátý sněhem.</poznamka>
  </misto>
  <misto id="1006" kod="ST-0038" guid="f373ca53-3488-f876-05e9-99f3842e7fc2" stav="v opravě">
    <nazev>Pivovarská</nazev>
    <popisek>Pivovarská</popisek>
    <mereni cas="2025-03-04T18:35:50Z" teplota="2.5" barva='b0a844'/>
    <obrys>50.0803,14.4104 50.0797,14.4103 50.0795,14.4105 50.0799,14.4105</obrys>
    <otisk>meyywlecfpecxvm11hug</otisk>
    <vzorec><![CDATA[a < b && b < c]]></vzorec>
  </misto>
  <misto id="1007" kod="ST-0045" guid="b91ee9e5-efe0-9f07-cefe-2a1f727d8349" stav="v provozu">
    <nazev>Školní sad</nazev>
    <popisek>Školní sad</popisek>
    <mereni cas="2025-03-05T01:48:51Z" teplota="19.7" barva='5d58c7'/>
    <obrys>50.0811,14.4127 50.0811,14.4127</obrys>
    <otisk>0um57ocubrl5ptp5aa81</otisk>
    <poznamka>Teplota &lt; 0 &#176;C se nezapisuje.</poznamka>
  </misto>
  <misto id="1008" kod="ST-0052" guid="d39630d6-9c90-11ef-256b-adf9a7e6529b" stav="v opravě">
    <nazev>Kamenný most</nazev>
    <popisek>Kamenný most</popisek>
    <mereni cas="2025-03-05T07:29:02Z" teplota="20.4" barva='a842bc'/>
    <obrys>50.0820,14.4133 50.0819,14.4135 50.0825,14.4129</obrys>
    <otisk>8rcd1gdiwfkgyq83mtxq</otisk>
  </misto>
  <misto id="1009" kod="ST-0059" guid="70ac06ac-df70-3017-04c9-d78d82b33599" stav="v provozu">
    <nazev>Na výsluní</nazev>
    <popisek>Na výsluní</popisek>
    <mereni cas="2025-03-06T01:54:54Z" teplota="9.6" barva='c6aa7d'/>
    <obrys>50.0807,14.4120 50.0812,14.4121</obrys>
    <otisk>kxxzu6z3fch26wsz14sk</otisk>
    <poznamka>Správce žádá o nový nátěr stožáru.</poznamka>
  </misto>
  <misto id="1010" kod="ST-0066" guid="73ccef03-46f5-a1b4-b156-d1ad330c16a3" stav="v opravě">
    <nazev>Pod hrází</nazev>
    <popisek>Pod hrází</popisek>
    <mereni cas="2025-03-07T00:22:59Z" teplota="7.5" barva='7a6096'/>
    <obrys>50.0842,14.4132 50.0842,14.4135 50.0836,14.4131 50.0842,14.4134</obrys>
    <otisk>8q7psk4fr4dj79n9g8te</otisk>
  </misto>
  <misto id="1011" kod="ST-0073" guid="3945336b-d51b-1815-aaf7-19f3fd68373b" stav="v provozu">
    <nazev>Lesní studánka</nazev>
    <popisek>Lesní studánka</popisek>
    <mereni cas="2025-03-07T03:58:36Z" teplota="12.5" barva='fe7b8a'/>
    <obrys>50.0838,14.4134 50.0837,14.4131 50.0837,14.4134 50.0838,14.4137</obrys>
    <otisk>olxiw47e65gh2bh8rgp9</otisk>
    <poznamka>Údaje se shodují se sousední stanicí.</poznamka>
  </misto>
  <misto id="1012" kod="ST-0080" guid="4770a087-16e6-fec3-53b9-7377b34e8ece" stav="v provozu">
    <nazev>Přívoz</nazev>
    <popisek>Přívoz</popisek>
    <mereni cas="2025-03-07T23:40:49Z" teplota="15.2" barva='2eefa2'/>
    <obrys>50.0868,14.4141 50.0860,14.4140 50.0862,14.4145</obrys>
    <otisk>e4g7t0lzqh82xf7ag3bc</otisk>
  </misto>
  <misto id="1013" kod="ST-0087" guid="8005ce74-7218-88ff-4a3a-df9934b3ff60" stav="v opravě">
    <nazev>Stará cihelna – jih</nazev>
    <popisek>Stará cihelna – jih</popisek>
    <mereni cas="2025-03-08T11:12:22Z" teplota="-2.8" barva='58d50f'/>
    <obrys>50.0880,14.4146 50.0871,14.4150</obrys>
    <otisk>cwufs6rvypwjdelc8pm3</otisk>
    <poznamka>Hladina po dešti stoupá rychle &amp; bez varování.</poznamka>
  </misto>
  <misto id="1014" kod="ST-0094" guid="29ca862d-6e45-05f5-416e-99b0e13e213e" stav="v provozu">
    <nazev>Mlýnský náhon – jih</nazev>
    <popisek>Mlýnský náhon – jih</popisek>
    <mereni cas="2025-03-08T16:05:57Z" teplota="-5.5" barva='d75d67'/>
    <obrys>50.0860,14.4163 50.0855,14.4159 50.0855,14.4161</obrys>
    <otisk>ahs0gnlzkf2jdmb0lo5u</otisk>
  </misto>
  <misto id="1015" kod="ST-0101" guid="17420e94-0144-702b-c6b7-89ef81365acc" stav="v provozu">
    <nazev>Rozhledna – jih</nazev>
    <popisek>Rozhledna – jih</popisek>
    <mereni cas="2025-03-09T02:25:16Z" teplota="15.7" barva='24d458'/>
    <obrys>50.0862,14.4150 50.0860,14.4153 50.0858,14.4156</obrys>
    <otisk>9okv9i92wrw8xw1e5128</otisk>
    <poznamka>Čidlo vyměněno, měření je opět v pořádku.</poznamka>
  </misto>
  <misto id="1016" kod="ST-0108" guid="0cfff054-8efb-a442-738e-0b77d5f860c3" stav="v opravě">
    <nazev>Dolní nádraží – jih</nazev>
    <popisek>Dolní nádraží – jih</popisek>
    <mereni cas="2025-03-10T01:47:04Z" teplota="-7.5" barva='880cb4'/>
    <obrys>50.0857,14.4135 50.0859,14.4133 50.0864,14.4140 50.0856,14.4137</obrys>
    <otisk>ug4gfdetvo4ui2c49lgj</otisk>
  </misto>
  <misto id="1017" kod="ST-0115" guid="f8f659ac-44ce-4ab3-7c5d-42dc0f877ae3" stav="v opravě">
    <nazev>U tří lip – jih</nazev>
    <popisek>U tří lip – jih</popisek>
    <mereni cas="2025-03-11T00:33:59Z" teplota="-5.1" barva='37bac2'/>
    <obrys>50.0868,14.4119 50.0866,14.4117 50.0870,14.4122 50.0869,14.4116</obrys>
    <otisk>5u1it4wshodd459xgn8w</otisk>
    <poznamka>V zimě bývá přístup zavátý sněhem.</poznamka>
  </misto>
  <misto id="1018" kod="ST-0122" guid="e04b0dce-e5d0-0a4d-7f75-95b53b3bf4bf" stav="v provozu">
    <nazev>Pivovarská – jih</nazev>
    <popisek>Pivovarská – jih</popisek>
    <mereni cas="2025-03-11T10:54:42Z" teplota="3.4" barva='28b880'/>
    <obrys>50.0896,14.4134 50.0892,14.4135</obrys>
    <otisk>qmok7l0klp7c0ign4po4</otisk>
  </misto>
  <misto id="1019" kod="ST-0129" guid="1a09a840-47d7-df79-0c5b-4c59dab07929" stav="v provozu">
    <nazev>Školní sad – jih</nazev>
    <popisek>Školní sad – jih</popisek>
    <mereni cas="2025-03-12T00:12:40Z" teplota="16.2" barva='491e99'/>
    <obrys>50.0923,14.4148 50.0917,14.4150 50.0916,14.4149 50.0923,14.4154</obrys>
    <otisk>pzzd53qs8iv3z8auqlij</otisk>
    <poznamka>Teplota &lt; 0 &#176;C se nezapisuje.</poznamka>
  </misto>
  <misto id="1020" kod="ST-0136" guid="3d1926ac-a7ef-4f5d-67fd-5499429a7079" stav="v provozu">
    <nazev>Kamenný most – jih</nazev>
    <popisek>Kamenný most – jih</popisek>
    <mereni cas="2025-03-12T09:41:20Z" teplota="6.0" barva='ab3b74'/>
    <obrys>50.0932,14.4180 50.0932,14.4179 50.0938,14.4180</obrys>
    <otisk>slsr8zcf5blz5kfngc1q</otisk>
  </misto>
  <misto id="1021" kod="ST-0143" guid="c08a58d7-5694-7a7a-452e-704d607a4732" stav="v provozu">
    <nazev>Na výsluní – jih</nazev>
    <popisek>Na výsluní – jih</popisek>
    <mereni cas="2025-03-12T23:47:39Z" teplota="6.4" barva='930410'/>
    <obrys>50.0933,14.4185 50.0937,14.4189 50.0934,14.4183</obrys>
    <otisk>fopsrj182ruv04pxtsf6</otisk>
    <poznamka>Správce žádá o nový nátěr stožáru.</poznamka>
  </misto>
  <misto id="1022" kod="ST-0150" guid="d34d1c0d-f105-8667-1be0-3df0ae9c78bd" stav="v opravě">
    <nazev>Pod hrází – jih</nazev>
    <popisek>Pod hrází – jih</popisek>
    <mereni cas="2025-03-13T08:06:32Z" teplota="12.3" barva='d8b4c8'/>
    <obrys>50.0920,14.4194 50.0920,14.4188 50.0925,14.4187</obrys>
    <otisk>j8gxr764jxcoge00yjth</otisk>
  </misto>
  <misto id="1023" kod="ST-0157" guid="8c0856a4-3c19-c315-86ba-22dd79ad8999" stav="v provozu">
    <nazev>Lesní studánka – jih</nazev>
    <popisek>Lesní studánka – jih</popisek>
    <mereni cas="2025-03-13T19:47:37Z" teplota="-7.2" barva='696c63'/>
    <obrys>50.0938,14.4212 50.0934,14.4219 50.0938,14.4212 50.0934,14.4215</obrys>
    <otisk>nev2lqnpc0iw4dvcjcet</otisk>
    <poznamka>Údaje se shodují se sousední stanicí.</poznamka>
  </misto>
  <misto id="1024" kod="ST-0164" guid="7eea6fe1-9fa4-0dd6-f3b1-7af01be7f3cf" stav="v opravě">
    <nazev>Přívoz – jih</nazev>
    <popisek>Přívoz – jih</popisek>
    <mereni cas="2025-03-14T04:01:21Z" teplota="-2.6" barva='392bc5'/>
    <obrys>50.0929,14.4242 50.0934,14.4237 50.0929,14.4237</obrys>
    <otisk>9q33bpsk75alcbxt2jon</otisk>
  </misto>
</stanice>
