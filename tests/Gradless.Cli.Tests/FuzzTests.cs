using System.Text.Json.Nodes;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;
using Gradless.Cli.Tests.Outputs;

namespace Gradless.Cli.Tests;

/// <summary>Bad text gets a message, never a crash or a hang.</summary>
public sealed class FuzzTests : Sandbox
{
    private static readonly string[] OfFormulas =
    [
        "x", "y", "r", "s", "1", "0", ".", "e", "-", "+", "^", "*", "/", "(", ")", ",", " ", "\n", "max(", "min(", "abs(", "sum(", "²",
        "[1]",
    ];

    [Fact]
    public void LimitsMeanTheSameWhenTakenApart()
    {
        string[] samples =
        [
            "max(abs(r)) <= 3", "1 <= min(r, x) - y <= 2", "2 - max(x, y, max(s))/-3 >= x", "interp(r, s, s^2) = y",
            "abs(x - r) <= r", "-min(s)*2 <= y",
        ];
        var scope = new Scope(["x", "y"]) { Outputs = [] };
        static BoundFormula Bind(Formula formula) =>
            formula.Bind(name => name == "r" ? new(0, 3, true) : name == "s" ? new(3, 2, true) : new(5, 1, false));

        var random = new Random(4);
        Fuzz.Run(6000, [.. OfFormulas, "<=", ">=", "="], samples, text =>
        {
            var constraint = Constraint.Parse(text, new([text], "--subject-to", ""), scope);
            var problem = new Problem(new(Aggregate.Single, []), [constraint], maximize: false, Bind);
            double[] x = random.GetItems<double>([-2, 0.5, 1, 3], 2), raw = random.GetItems<double>([-3, -1, 0.25, 2, 3], 6);
            double[] values = [.. problem.ValuesAt(x, raw), .. problem.VariableConstraints.Select(cheap => cheap.Function(x))];
            Limit[] limits = [.. problem.Roles.Limits, .. problem.VariableConstraints.Select(cheap => cheap.Limit)];
            if (values.All(value => Math.Abs(value) < 1e12)
                && constraint.Formulas.All(each => Bind(each).ToArray(x, raw).All(double.IsFinite)))
            {
                Assert.Equal(problem.StatesAt(x, raw)[0].Satisfied, values.Zip(limits).All(row => row.Second.Excess(row.First) == 0));
            }
        });
    }

    [Fact]
    public void PlaceholdersAreFilledLeftOrRefused() => Fuzz.Run(
        4000,
        [.. OfFormulas, "{", "}", "{=", ":", "10", ".3", "f", "g", "d", "#", "<"],
        ["a {x} b {=x + 2*y:10.3e} {=y:.12g}", "{=sqrt(x):+08.2f}{{y}}{=y:9}"],
        text =>
        {
            var placeholders = new Placeholders(text, new(["x", "y"]));
            double[] point = [1.2345678912345e-5, -987654.321];
            if (placeholders.All.All(each => each.WhyUnfilled(point) is null))
            {
                placeholders.Fill(point);
            }

            Variable[] variables = [new("x", point[0]) { Lower = -1, Upper = 1 }, new("y", point[1]) { Lower = -1e6, Upper = 0 }];
            var grid = Grid.Of(FormatGrid.Apply(placeholders.All, variables));
            Assert.InRange(grid?.Round(0, point[0]) ?? 0, -1, 1);
            Assert.InRange(grid?.Spacing(1, point[1]) ?? 0, 0, double.MaxValue);
        });

    [Fact]
    public void AnyOutputGivesFiniteNumbersOrACause()
    {
        OutputRule[] rules =
        [
            new(OutputRule.Unnamed), new("m"), new("m") { Key = "a.0" }, new("m") { Pattern = new(@"m.?=?(\S*)"), All = true },
            new("m") { After = "m", Line = 1, Field = 2 }, new("m") { After = "m", All = true }, new("m") { After = "m", Column = "2" },
            new("m") { Column = "m" },
        ];
        Fuzz.Run(
            2000,
            [
                "m", "a", "=", ":", " ", "\n", "[", "]", "{", "}", "\"m\":", ",", ";", "1", ".", "-", "e", "D+", "nan", "*",
                "(", ")", "null", "\\ud800",
            ],
            ["m = 1.5 kg, a: [1, 2]", "{\"a\": [1, {\"m\": 2}],\n\"m\": [3,\n4]}", "t,m\n1,2\n3,4", "m\n 1 2.0E+00-3.0E+00"],
            text => Assert.All(rules, rule => Assert.True(
                Printed.Read(text, [rule], decimalComma: text.Length % 3 == 0) is var outcome
                && (outcome.Failure is not null || (outcome.Raw.Length > 0 && outcome.Raw.All(double.IsFinite))))));
    }

    [Fact]
    public void AnyStudyOpensOrIsRefused()
    {
        string sample = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "samples/beam/study.toml"));
        string[] pieces =
            ["[", "]", "{", "}", "=", ".", "'", "\"\"\"", "\n", "#", ",", "x", "1", "-", "true", "outputs", "variables", "[program]\n"];
        Fuzz.Run(1000, pieces, [sample], text =>
        {
            File.WriteAllBytes(PathOf("study.toml"), System.Text.Encoding.UTF8.GetBytes(text));
            new Study(PathOf("study.toml"), "study.toml", [new("minimize", Catalogue.OfSearch)]).Outputs.Rules(null, stream: false);
        });
    }

    [Theory]
    [InlineData("fit y=a*exp(-t/b) --data data.csv --sigma 0.1 --start a=1 b=2")]
    [InlineData("minimize max(abs(a-1),sin(b)) --subject-to a^2+b^2=4 --subject-to a<=b --bounds a=0:3 b=0:3 --global")]
    public async Task AJournalWithDamagedNotesIsReportedOrRefused(string command)
    {
        string[] wrong =
            ["null", "[]", "{}", "0", "-1", "99", "1e308", "\"\"", "\"NaN\"", "\"max\"", "\"CallWithOne\"", "[null]", "[1]", "[[]]"];
        static IEnumerable<JsonNode> Within(JsonNode node) => node switch
        {
            JsonObject members => members.SelectMany(member => Within(member.Value)).Append(node),
            JsonArray elements => elements.Take(12).SelectMany(Within).Append(node),
            _ => node is null ? [] : [node],
        };

        Write("data.csv", "t,y\n0,5\n1,3.1\n2,1.8\n");
        (await Run($"{command} --journal run.jsonl --max-evaluations 40")).Expect(0, 3);
        var random = new Random(1);
        for (int trial = 0; trial < 250 * Fuzz.Factor; trial++)
        {
            JsonNode[] lines = [.. LinesOf("run.jsonl").Select(line => JsonNode.Parse(line))];
            JsonNode[] parts = [.. lines.SelectMany(line => Within(line["notes"]))];
            parts[random.Next(parts.Length)].ReplaceWith(JsonNode.Parse(wrong[random.Next(wrong.Length)]));
            File.WriteAllLines(PathOf("damaged.jsonl"), lines.Select(line => line.ToJsonString()));
            (await Run("report damaged.jsonl")).Expect(0, 2);
        }
    }

    [Fact]
    public void AnyPairsAreReadOrRefused() => Fuzz.Run(
        2000,
        ["x", "y", "=", ":", ",", ";", " ", "1", "-", ".", "k", "[1]", "inf"],
        ["x=1,y=2", "x = 0:5 y=:3"],
        text =>
        {
            var (settings, setting) = (new Settings(), text.Contains(':') ? Catalogue.Bounds : Catalogue.Start);
            settings.Set(setting, new(text.Split(' '), setting.Option, Folder));
            Assert.All(VariableOptions.Read(settings, Catalogue.Start, []), each => Assert.True(double.IsFinite(each.Start)));
        });
}
