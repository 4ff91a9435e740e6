<?xml version="1.0" encoding="UTF-8"?>
<tr engine="alder" version="1" features="lm words">
<s id="0"><w>la</w><w>silla</w><w>roja</w><w>ya</w><w>está</w><w>aquí</w><w>.</w></s>
<hyp r="0" c="2.5"><t><p al="0-0" cost="0.1">the</p><p al="2-2" cost="0.2">red</p><p al="3-3"/><p al="1-1">seat</p><p al="4-6">is here .</p></t><sco>-8.5 6</sco><text>The red seat is here.</text></hyp>
<hyp r="1" c="3"><t><p al="0-2">the red chair</p><p al="3-6">is already here .</p></t><sco>-10 7</sco></hyp>
<s id="1"></s>
</tr>
