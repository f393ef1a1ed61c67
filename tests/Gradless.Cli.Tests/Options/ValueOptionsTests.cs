using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Options;

public sealed class ValueOptionsTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("gradless-values");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("--values x=2,2.5,3,4", "2 2.5 3 4", 3)]
    [InlineData("--values|x=4,|2,|3 --start x=9", "2 3 4", 4)]
    [InlineData("--values x=0.1:0.45:0.1 --start x=0.26", "0.1 0.2 0.3 0.4", 0.3)]
    [InlineData("--values x=10:50:10 --bounds x=15:", "20 30 40 50", 40)]
    [InlineData("--values x=e6 --bounds x=1e3:5e3", "1000 1500 2200 3300 4700", 2200)]
    [InlineData("--integer x --bounds x=0.5:3.5 --start x=1", "1 2 3", 1)]
    public void NumbersHaveTheirValuesAndAStartAmongThem(string line, string values, double start)
    {
        Variable variable = Assert.Single(Read(line));

        Assert.Equal(
            values, string.Join(' ', Enumerable.Range(0, (int)variable.Allowed!.Count).Select(k => Numbers.Exact(variable.Allowed[k]))));
        Assert.Equal(start, variable.Start);
    }

    [Fact]
    public void AStartThatMovesGetsANote() =>
        Assert.Equal(["r starts at 4750, the allowed value that is nearest to 4700."], Read("--values r=E96 --start r=4700")[0].Notes);

    [Fact]
    public void NamesMayHaveSpacesAndTheStartsGiveTheOrder()
    {
        Variable[] variables = Read("--values|alloy=mild steel,AL 6061|n=1,2 --start|t=3|alloy=al 6061");

        Assert.Equal(["t", "alloy", "n"], variables.Select(variable => variable.Name));
        Assert.Equal("AL 6061", variables[1].Show(variables[1].Start));
    }

    [Fact]
    public void ATableGivesNamesNumbersAndTexts()
    {
        File.WriteAllText(Path.Combine(folder.FullName, "s.csv"), "area (mm2);section;grade\n1,5;SHS 40x2;S235\n2,5;SHS 50x3;S355\n");

        Variable variable = Read("--values s=s.csv --start|s=SHS 50x3")[0];

        ChoiceValues rows = variable.Allowed!.Choices!;
        Assert.Equal([[1.5], [2.5]], rows.Rows);
        Assert.Equal(["area"], rows.ColumnNames);
        Assert.Equal("S355", rows.TextColumns.Single(column => column.Name == "grade").Cells[(int)variable.Start]);
    }

    [Theory]
    [InlineData("--integer x --bounds x=2.1:2.9", "No allowed value of x lies within its bounds, 2.1 to 2.9.")]
    [InlineData("--values x=E10 --start x=1", "the series are E6")]
    [InlineData("--values x=E12", "x needs its value in --start, or both bounds.")]
    [InlineData("--values x=1k,2.2k", "Write 1e3")]
    [InlineData("--values x=1:5", "LOW:HIGH:STEP")]
    [InlineData("--values x=0:0.1:1", "The order is LOW:HIGH:STEP")]
    [InlineData("--values x=1:5:0", "a step must be above 0")]
    [InlineData("--values x=a,b,a", "has 'a' twice")]
    [InlineData("--values x=steel,brass --start x=stel", "Did you mean")]
    [InlineData("--values x=steel,brass --bounds x=0:1", "cannot have bounds")]
    [InlineData("--values x=1,2 --integer x", "has other values already")]
    [InlineData("--start x=1 --integer y", "'y', which is not one of the variables")]
    [InlineData("--values x=missing.csv", "missing.csv")]
    public void AMistakeIsNamed(string line, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(line)).Message);

    /// <summary>Options are separated by spaces. An option's words are too, unless it has bars.</summary>
    private Variable[] Read(string line)
    {
        var settings = new Settings();
        foreach (string[] words in line[2..].Split(" --").Select(option => option.Split(option.Contains('|') ? '|' : ' ')))
        {
            var setting = new[] { Catalogue.Start, Catalogue.Bounds, ValueOptions.Values, ValueOptions.Integer }.Single(each =>
                each.Name == words[0]);
            settings.Set(setting, new(words[1..], setting.Option, folder.FullName));
        }

        return VariableOptions.Read(settings, Catalogue.Start, []);
    }
}
