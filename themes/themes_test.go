package themes

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestBuiltinThemesNameEveryRole(t *testing.T) {
	for _, theme := range Builtin() {
		data, err := files.ReadFile(theme.Name + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		if file, err := decode(data); err != nil || len(file.Roles) != int(roleCount) {
			t.Errorf("%s has %d roles: %v", theme.Name, len(file.Roles), err)
		}
		for role, style := range theme.Styles() {
			if theme.Name == Monochrome && style.Foreground+style.Background != "" {
				t.Errorf("monochrome colours %s", roleNames[role])
			}
		}
	}
}

func TestUserThemesExtendAndReplace(t *testing.T) {
	list, err := Load(fstest.MapFS{
		"sea.TOML":   {Data: []byte("\ufeffformat = 1\r\nextends = \"light\"\r\n[roles]\r\naccent = \"Bold bright-cyan on #001122\"")},
		"light.toml": {Data: []byte("format = 1\n[roles]\ngood = \"underline 2\"")},
		"notes.txt":  {Data: []byte("not a theme")},
	})
	if err != nil || len(list) != 5 {
		t.Fatalf("%d themes, %v", len(list), err)
	}
	builtin := Builtin()[1].Styles()
	sea, _ := Find(list, "sea")
	if want := (Style{Foreground: "14", Background: "#001122", Bold: true}); sea.Styles()[Accent] != want || sea.Styles()[Good] != builtin[Good] {
		t.Errorf("sea is %+v", sea)
	}
	light, _ := Find(list, Light)
	if want := (Style{Foreground: "2", Underline: true}); light.Styles()[Good] != want || light.Styles()[Text] != builtin[Text] {
		t.Errorf("light is %+v", light)
	}
}

func TestFaultyThemeIsNamedAndLeftOut(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "format = 1",
		"format = 2":                            "format = 1",
		"format = 1\n[roles\n":                  "line 2",
		"format = 1\ncolour = 3":                `line 2: unknown key "colour"`,
		"format = 1\nextends = 'sepia'":         `unknown theme "sepia"`,
		"format = 1\n[roles]\nacent = 'red'":    `unknown role "acent"`,
		"format = 1\n[roles]\ngap = '256'":      `gap: "256" is not a colour`,
		"format = 1\n[roles]\ngap = '#12345g'":  "is not a colour",
		"format = 1\n[roles]\ngap = 'red blue'": "two colours",
	} {
		list, err := Load(fstest.MapFS{"mine.toml": {Data: []byte(text)}})
		if len(list) != 4 || err == nil || !strings.Contains(err.Error(), "mine.toml: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %d themes, %v", text, len(list), err)
		}
	}
}
