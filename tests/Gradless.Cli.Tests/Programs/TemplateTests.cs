using System.Text;

namespace Gradless.Cli.Tests.Programs;

public sealed class TemplateTests : Sandbox
{
    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16", false, "\r\n")]
    [InlineData("latin1", false, "\r")]
    public async Task ATemplateKeepsItsEncodingAndLineEnds(string name, bool mark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] Saved(string text) => [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))];

        File.WriteAllBytes(PathOf("in.txt"), Saved("* 5 µF\nx = {x} {other} {{x}}\n{x}"));
        WriteModel("cp in.txt $here/seen; echo 1");
        await Run("minimize --start x=-1.5e-7 --max-evaluations 1 --template in.txt -- sh model.sh");
        Assert.Equal(Saved("* 5 µF\nx = -1.5e-07 {other} {-1.5e-07}\n-1.5e-07"), File.ReadAllBytes(PathOf("seen")));
    }

    [Fact]
    public async Task ParallelEvaluationsNeverShareAFolderAndLeaveNone()
    {
        Write("in.txt", "{x} {y}");
        WriteModel("pwd >> $here/folders; sleep 0.05; read x y < in.txt; echo $((10 * x + y)) > out.txt");
        var run = await Run("derive --at x=1 y=1 --step 1 --workers 5 --template in.txt --result-file out.txt --json -- sh model.sh");
        Assert.Equal((10, 1), (run["gradient.x"], run["gradient.y"]));
        Assert.Equal(5, LinesOf("folders").Distinct().Count());
        Assert.Empty(Directory.GetDirectories(Folder));
    }

    [Fact]
    public async Task OldOutputIsNeverReadAndTheFailedFolderIsKept()
    {
        Write("case/out.txt", "99");
        Write("in.txt", "{x}");
        WriteModel("x=$(cat in.txt); [ $x -gt 3 ] || echo $x > case/out.txt");
        await Run("derive --at x=3 --step 1 --template in.txt --copy case --result-file case/out.txt --work-folder scratch "
            + "--journal run.jsonl -- sh model.sh");

        Assert.Equal([3, double.NaN, 2], Recorded().Select(each => each.Value));
        string kept = Assert.Single(Directory.GetDirectories(PathOf("scratch")));
        Assert.Equal("4", File.ReadAllText(Path.Combine(kept, "in.txt")));
        Assert.All(["it wrote no case/out.txt", kept], words => Assert.Contains(words, Recorded()[1].Failure));
    }

    [Theory]
    [InlineData("--template deck/in.txt -- sh model.sh deck/in.txt data.txt")]
    [InlineData("--template deck/in.txt -- sh model.sh HERE/deck/in.txt ./data.txt")]
    [InlineData("--template deck/in.txt=INPUT -- sh model.sh INPUT data.txt")]
    [InlineData("--template deck/in.txt=INPUT -- sh model.sh deck/in.txt data.txt")]
    [InlineData("--template deck/in.txt=original.txt -- sh model.sh original.txt data.txt")]
    [InlineData("--template deck/in.txt=original.txt -- sh model.sh HERE/original.txt data.txt")]
    public async Task PathsInTheCommandLeadToTheFilledTemplateAndToTheUsersOtherFiles(string rest)
    {
        Write("deck/in.txt", "{x}");
        Write("data.txt", "7");
        Write("original.txt", "5");
        WriteModel("echo $(($(cat \"$1\") * $(cat \"$2\")))");
        Assert.Equal(7, (await Run($"derive --at x=3 --step 1 --json {rest.Replace("HERE", Folder)}")).Expect(0)["gradient.x"]);
    }

    [Fact]
    public async Task AColumnInBracesGetsAWarning()
    {
        Write("data.csv", "Dose (mg),y\n1,2\n2,4\n");
        WriteModel("echo m = $1 $1");
        var run = await Run("check y=m --data data.csv --start a=1 -- sh model.sh {a} {Dose} {other}");
        Assert.StartsWith("warning: {Dose} reaches the program as it is", Assert.Single(run.Expect(0).Errors.Trim().Split('\n')));
    }

    [Theory]
    [InlineData("simulate -- ./simulate")]
    [InlineData("simulate=original -- ./original")]
    [InlineData("simulate=new -- ./new")]
    public async Task TheProgramItselfMayBeATemplate(string rest)
    {
        WriteModel("printf '#!/bin/sh\\necho {x}\\n' > simulate; chmod +x simulate; cp simulate original");
        await StartProgram("sh", "model.sh").Finish();
        var run = await Start($"derive --at x=3 --workers 4 --json --template {rest}").Finish();
        Assert.Equal(1, run.Expect(0)["gradient.x"], 1e-9);
        Assert.Equal(0, run["failedEvaluations"]);
    }
}
