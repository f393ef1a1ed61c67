namespace Gradless.Cli.Tests.Commands;

public sealed class ToolTests : Sandbox
{
    [Theory]
    [InlineData("--help", "gradless report run.jsonl")]
    [InlineData("minimize --help", "--typical-sizes")]
    [InlineData("derive -h", "--hessian")]
    [InlineData("help derive", "--hessian")]
    [InlineData("report --help", "--output")]
    public async Task HelpHasExamplesAndExitCodes(string command, string words)
    {
        string help = (await Run(command)).Expect(0).Output;
        Assert.StartsWith("Examples:\n  gradless ", help);
        Assert.All([words, "Exit codes:"], part => Assert.Contains(part, help));
    }

    [Theory]
    [InlineData("minimze x^2", "Did you mean 'minimize'?")]
    [InlineData("minimize x^2 --strat x=1", "Did you mean '--start'?")]
    [InlineData("derive sinn(x) --at x=1", "Did you mean 'sin'?")]
    [InlineData("minimize x^2 --start x=1 -w 2", "two dashes")]
    [InlineData("minimize --start x=1", "Give a formula")]
    [InlineData("minimize x^2", "no variables")]
    [InlineData("minimize x^2 + 1 --start x=1", "in quotes")]
    [InlineData("minimize x^2+z --start x=1", "'z' is not one of the variables")]
    [InlineData("minimize x^2 --start x=1,5", "decimal point")]
    [InlineData("minimize x^2 --start x=1 x=2", "'x' twice")]
    [InlineData("minimize x^2 --start x=nan", "finite")]
    [InlineData("minimize x^2 --start 1x=2", "cannot be a variable's name")]
    [InlineData("minimize x^2 --start x=1 --bounds x=2:3", "below its lower bound")]
    [InlineData("minimize x^2 --start x=1 --bounds x=3:0", "above its upper bound")]
    [InlineData("minimize x^2 --start x=1 --bounds x=3", "LOW:HIGH")]
    [InlineData("minimize x^2 --start x=1 --bounds y=0:", "not one of the variables")]
    [InlineData("minimize x^2 --start x=1 --typical-sizes x=0", "above 0")]
    [InlineData("minimize x^2 --start x=1 --max-evaluations 1.5", "whole number")]
    [InlineData("minimize x^2 --start x=1 --max-time soon", "--max-time is 'soon'")]
    [InlineData("minimize x^2 --start x=1 --workers 0", "--workers is 0")]
    [InlineData("minimize x^2 --start x=1 --noise 1 --noise 2", "more than once")]
    [InlineData("minimize x^2 --start x=1 --noise -1", "--noise is -1")]
    [InlineData("minimize x^2 --start x=1 --value-tolerance -1", "--value-tolerance is -1")]
    [InlineData("minimize x^2 --start x=1 --method bfgs", "adaptive, frame-cg")]
    [InlineData("minimize x^2 --start x=1 --basis regular", "--basis is regular, but the adaptive method takes no basis")]
    [InlineData("minimize x^2 --start x=1 --method frame-cg --bounds x=0:", "is frame-cg, but only the adaptive method takes bounds.")]
    [InlineData("minimize x^2 --start x=1 --stream", "is for a program")]
    [InlineData("minimize x^2 --start x=1 -- echo {x}", "names no output of the program")]
    [InlineData("minimize --start x=1 echo {x}", "it goes after --")]
    [InlineData("minimize --start x=1 --srun-option=--mem=1G -- echo {x}", "needs --slurm")]
    [InlineData("minimize absent.toml", "no such file")]
    [InlineData("derive x^2 --at x=1 --ratio 1", "--ratio is 1")]
    [InlineData("derive x*y --at x=0 y=1 --step 1e-20", "vanishes in rounding beside y")]
    [InlineData("derive x^2 --at x=1 --hessian --model linear", "--model is linear")]
    [InlineData("derive x^2 --at x=1 --step 0.1 --max-evaluations 2", "--max-evaluations is 2")]
    [InlineData("report", "Name the journal")]
    [InlineData("report absent.jsonl", "no such file")]
    public async Task BadInputGetsOneClearMessage(string command, string words) => (await Run(command)).ExpectRefusal(words);

    [Theory]
    [InlineData("derive -x^2 --at x=3 --json")]
    [InlineData("derive --json --at x=3 -x^2")]
    [InlineData("derive --at=x=3 --json '- x ** 2'")]
    public async Task AFormulaMayBeginWithAMinusAndStandAnywhere(string command) =>
        Assert.Equal(-6, (await Run(command)).Expect(0)["gradient.x"], 1e-8);

    [Theory]
    [InlineData("de_DE.UTF-8")]
    [InlineData("de_DE.ISO-8859-1")]
    [InlineData("tr_TR.UTF-8")]
    public async Task TheLocaleChangesNothing(string locale)
    {
        WriteModel($"cat input.txt >> $here/seen; a=$(cut -d ' ' -f 3 input.txt); {Print("$a * $a")}");
        Write("input.txt", "a = {µ}\n");
        var run = await Start(
            "derive --at µ=0.5 --step 0.25 --template input.txt --json -- sh model.sh", "env", $"LC_ALL={locale}", $"LANG={locale}")
            .Finish();
        Assert.Equal(["a = 0.5", "a = 0.75", "a = 0.25"], LinesOf("seen"));
        Assert.Equal(1, run.Expect(0)["gradient.µ"]);
    }
}
