namespace Gradless.Cli.Tests.Commands;

/// <summary>What people type is taken if it can mean only one thing, and otherwise gets the spelling that works.</summary>
public sealed class TypingTests : Sandbox
{
    [Theory]
    [InlineData("minimize|x-y|--start|x=1,y=2")]
    [InlineData("minimize|x-y|--start|x=1,|y=2")]
    [InlineData("minimize|x-y|--start|x=1 y=2")]
    [InlineData("minimize|x-y|--start|x|=|1|y|=|2")]
    [InlineData("minimize|--start|x=|1;y|=2|x-y")]
    [InlineData("minimise|x-y|--at|x=1|y=2|--method|ADAPTIVE")]
    [InlineData("Minimize\u00A0x\u00A0-\u00A0y|--start\u00A0x=1\u00A0y=2\u00A0--bounds\u00A0x=0:")]
    [InlineData("maximise|Sin(0)+x²-y|--bounds|x=0:2,y=1:3")]
    [InlineData("minimize|x-y|--start|x=1|--bounds|x=0:|y=-1:5")]
    [InlineData("minimize|R1.value-x[1]|--start|R1.value=1|x[1]=2")]
    public async Task ItIsAccepted(string words) =>
        Assert.Equal(-1, (await Run([.. words.Split('|'), "--max-evaluations", "1", "--json"])).Expect(3)["value"]);

    [Fact]
    public async Task DeriveTakesAStart() => Assert.Equal(4, (await Run("derive x^2 --start x=2 --step 1 --json")).Expect(0)["gradient.x"]);

    [Fact]
    public async Task OddNamesWorkInTemplates()
    {
        WriteModel("echo $(($1 + $2))");
        Assert.Equal(
            7, (await Run("derive --at R1.value=1 x[1]=2 --step 1 --json -- sh model.sh {R1.value} {=3*x[1]}")).Expect(0)["value"]);
    }

    [Theory]
    [InlineData("minimize 2x --start x=1", "write 2*x")]
    [InlineData("minimize x --start x=10k", "Write 10e3")]
    [InlineData("minimize 'python3 m.py {x}' --start x=1", "-- python3 m.py {x}")]
    [InlineData("minimize x^2 x=1", "Put --start before")]
    [InlineData("derive x^2 -at x=1", "Write --at")]
    [InlineData("minimize x+y --start x=1 y=1 --subject-to x>=0 y>=0", "--subject-to before each")]
    [InlineData("minimize x+y --start x=1 y=1 --subject-to 'x>=0 and y>=0'", "one by one")]
    [InlineData("minimize np.exp(x) --start x=1", "Did you mean 'exp'?")]
    [InlineData("minimize |x| --start x=1", "abs(")]
    [InlineData("minimize ./ --start x=1", "is a folder")]
    [InlineData("minimize x --bounds x=0:", "or both bounds")]
    [InlineData("minimize cost --start x=1 --pattern (.+) -- sort {x}", "--read NAME=REGEX")]
    [InlineData("minimize --start x=1 --read cost=(.+) -- sort {x}", "no formula")]
    public async Task AMessageGivesTheSpellingThatWorks(string command, string words) => (await Run(command)).ExpectRefusal(words);

    [Theory]
    [InlineData("y=a*t data.csv", "--data before")]
    [InlineData("y(t)=a*t --data data.csv", "with no brackets")]
    [InlineData("y~t --data data.csv", "with =")]
    [InlineData("y=a*t --data data.csv --sigma 2%", "0.02*y")]
    public async Task SoDoesOneAboutAFit(string arguments, string words)
    {
        Write("data.csv", "t,y\n1,2\n2,4\n");
        (await Run($"fit {arguments} --start a=1")).ExpectRefusal(words);
    }

    [Theory]
    [InlineData("[variables]\nR1.value = 1", "write \"R1.value\" in quotes")]
    [InlineData("[variables]\nr = 10k", "Write 10e3")]
    [InlineData("[program]\ncommand = \"python3 m.py {x}\"", "command = ['python3', 'm.py', '{x}']")]
    [InlineData("variables.x = 1\n[program]\ncommand = [\"C:\\tools\\run.exe\", \"{x}\"]", "backslash")]
    [InlineData("formula = 'x'\nvariables.x = 1\n[minimize]\njournal = \"runs\\new.jsonl\"", "backslash")]
    [InlineData("formula = 'x'\nvariables.x = 1\n[maximize]", "gradless maximize")]
    [InlineData("formula = 'x'\nvariables.x = 1\nvariables.x.lower = 0", "already defined")]
    public async Task SoDoesOneAboutAStudy(string study, string words)
    {
        Write("study.toml", study);
        (await Run("minimize study.toml")).ExpectRefusal(words);
        Assert.Single(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public async Task AStudyMayHaveNoBreakSpacesAndLeaveTheStartToItsBounds()
    {
        Write("study.toml", "formula\u00A0=\u00A0'x'\n[variables]\n\u00A0\u00A0x = { lower = 1, upper = 4 }");
        Assert.Equal(2.5, (await Run("check study.toml --json")).Expect(0)["value"]);
    }

    [Fact]
    public async Task AStudyOfVeryManyVariablesOpens()
    {
        Write("study.toml", "formula = 'x0 + x199999'\n[variables]\n"
            + string.Concat(Enumerable.Range(0, 200_000).Select(i => $"x{i} = {i}\n")));
        Assert.Equal(199_999, (await Run("check study.toml --json")).Expect(0)["value"]);
    }
}
