{"v":1,"step":"knock","id":"first"}
{"v":1,"step":"here","id":"first","challenge":"second"}
{"v":1,"step":"ring","id":"first","challenge":"second"}
{"v":1,"step":"answer","id":"first","invite":"isc://x"}
{"v":1,"step":"answer","id":"first","refused":"busy"}
{"v":1,"step":"cancel","id":"first"}
