using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Formulas;

public sealed class FormulaTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-y", 0.25)]
    [InlineData("1/2", 0.5)]
    [InlineData("x - y - 1", 0)]
    [InlineData("12 / x / y", 2)]
    [InlineData("1 + x * y ^ 2", 13)]
    [InlineData("2^64", 18446744073709551616.0)]
    [InlineData("1e3 + .5 + 2.5E-1", 1000.75)]
    [InlineData("log(e^2) + ln(e) + log10(1000) + log2(8)", 9)]
    [InlineData("cos(pi) + 4 * atan2(1, 1) / pi", 0)]
    [InlineData("max(1, x, y) + min(x, y) + hypot(x, 4)", 10)]
    [InlineData("x × y − 1", 5)]
    [InlineData("x² + y⁻¹ - -x²", 18.5)]
    [InlineData("Sin(PI/2)\u00A0+ SQRT(4)", 3)]
    [InlineData("(x > y) + 2*(x < 3) + 4*(x <= 3) + 8*(x != y) + 16*(x == 3)", 29)]
    [InlineData("if(1 < y < x <= 3, 5, 6) + if(1 < x < y, 10, 20)", 25)]
    [InlineData("(x = 3 or x = 1 and y = 1) + 2*(not x = 3 or y = 2) + 4*(NOT -x > 0)", 7)]
    [InlineData("if(x < 0, ln(-x), 1) + (x < 0 and ln(-x) > 1) + (x > 0 or ln(-x) > 1)", 2)]
    [InlineData("if(ln(-x) > 1, 1, 2)", double.NaN)]
    public void FormulasReadAsInMathematics(string text, double value) => Assert.Equal(value, Evaluate(text), 1e-14);

    [Fact]
    public void AVariableMayBeCalledE() => Assert.Equal(10, Formula.Parse("2*e", new(["e"])).Bind().Evaluate([5]));

    [Theory]
    [InlineData("gamma*gamma(gamma) + (or or and) + (not - if) + (not not) + if(not and or, if, 0)", 11)]
    [InlineData("max(not, or, and + 1)", 4)]
    public void NoWordIsReserved(string text, double value)
    {
        string[] names = ["gamma", "or", "and", "not", "if"];
        double[] values = [3, 1, 0, 4, 2];
        Assert.Equal(value, Formula.Parse(text, new(names)).Bind().Evaluate(values));
        var ofOutputs = Formula.Parse(text, new([]) { Outputs = [] }).Bind(name => new(Array.IndexOf(names, name), 1, IsList: false));
        Assert.Equal(value, ofOutputs.Evaluate([], values));
    }

    [Fact]
    public void NamesMayBeSuppliedOnDemand()
    {
        var row = Formula.OfVariable(0, "section");
        var scope = new Scope(["section", "a[5 mg/l]", "a[-40]"])
        {
            Supplied = name => name == "section.area" ? row.LookUp([(0, 10), (1, 20)])
                : CompoundName.AsTest(name) is ("section", "a; b") ? row.LookUp([(0, 0), (1, 1)])
                : null,
        };
        var formula = Formula.Parse("section.area + if(section != 'a; b', a[\"5 mg/l\"], a[-40])", scope).Bind();
        Assert.Equal([11, 22, 22], new double[] { 0, 1, 2 }.Select(section => formula.Evaluate([section, 1, 2])));
        Assert.Equal(["y = (s = 'a; b')", "z = 1"], Formula.Split("y = (s = 'a; b') ; z = 1;"));
    }

    [Theory]
    [InlineData("if(x = 'a', 1, 2)", "cannot be compared with text")]
    [InlineData("if(x = treated, 1, 2)", "Text goes in quotes")]
    [InlineData("if(x > 1 && y > 1, 1, 2)", "the words and, or and not")]
    [InlineData("if(x > 1, 2)", "as in if(x > 0, a, b)")]
    [InlineData("x + z", "column 5: 'z' is not one of the variables")]
    [InlineData("sine(x)", "Did you mean 'sin'?")]
    [InlineData("2x", "column 2: an operator is missing before 'x'. To multiply, write 2*x.")]
    [InlineData("10k * x", "write 10e3")]
    [InlineData("x <= 3", "--subject-to")]
    [InlineData("interp(x, y)", "three arguments")]
    [InlineData("interp(x, y, y)", "must be lists")]
    [InlineData("x(y)", "write x*(...)")]
    [InlineData("x + 1,5", "decimal point")]
    [InlineData("sin(1,5)", "decimal point")]
    [InlineData("(x + y", "column 1: this bracket is never closed")]
    [InlineData("x + y)", "column 6: this bracket closes nothing")]
    [InlineData("x +", "the end of the formula")]
    [InlineData("atan2(x)", "two arguments")]
    [InlineData("1e999", "not a finite number")]
    [InlineData("x +\n  $", "line 2, column 3")]
    public void AnErrorPointsAtItsCause(string text, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => Evaluate(text)).Message);

    [Fact]
    public void NamesMayHavePartsAndIndices()
    {
        var scope = new Scope(["R1.value", "x[1]", "max-load"]);
        Assert.Equal(6, Formula.Parse("R1.value*x[1]", scope).Bind().Evaluate([2, 3, 0]));
        Assert.Contains("Name it max_load", Assert.Throws<InputException>(() => Formula.Parse("2*max-load", scope)).Message);
    }

    [Theory]
    [InlineData("x*t - t^2 / y", 2.5, 4, 4.5, 4, 2.5)]
    [InlineData("-max(t, x)", -3, -3, -3, -4, -5)]
    [InlineData("sum(t) + mean(t) + min(t)*max(t) + sum(x)", 26)]
    [InlineData("if(t > y, t, x) + if(x > y, 0, t) + if(t = 1, 10, t - t)", 13, 3, 3, 4, 5)]
    [InlineData("t - mean(t)", -2, -1, 0, 1, 2)]
    [InlineData("interp(t, u, u^2)", 4, 4, 10, 16, 16)]
    [InlineData("interp(-2.5, -u, u)", 2.5)]
    [InlineData("interp(1, (t - 2)^2, t)", double.NaN)]
    [InlineData("max(sqrt(t - 2))", double.NaN)]
    public void ListsGoElementByElement(string text, params object[] values) =>
        Assert.Equal(values.Select(Convert.ToDouble), OnLists(text, [1, 2, 3, 4, 5]));

    [Fact]
    public void ListsOfDifferentLengthsAreNamed() =>
        Assert.Contains(
            "t has 3 numbers, and u has 2", Assert.Throws<InputException>(() => OnLists("sum(2*t - sin(u))", [1, 2, 3])).Message);

    [Fact]
    public void EachElementHasTheBitsThatItWouldHaveAlone()
    {
        const string text = "(y - t^2)/(x*exp(-t/y) + t) - 1/t + t^1.5*-t";
        var alone = Formula.Parse(text, new(["x", "y", "t"])).Bind();
        var random = new Random(5);
        foreach (int length in (int[])[1, 2, 7, 33, 3000])
        {
            double[] t = [.. Enumerable.Range(0, length).Select(_ => random.NextDouble())];
            Assert.Equal(t.Select(each => alone.Evaluate([3, 2, each])), OnLists(text, t));
        }
    }

    [Fact]
    public void AVeryLongSumWorks() => Assert.Equal(900_000, Evaluate(string.Join('+', Enumerable.Repeat("x", 300_000))));

    [Fact]
    public void TheLimitsAreExact()
    {
        static string Nested(int depth) => new string('(', depth) + "x" + new string(')', depth);

        Assert.Equal(3, Evaluate(Nested(FormulaParser.MaxNesting)));
        Assert.Equal(3, Evaluate("x".PadRight(FormulaParser.MaxLength)));
        Assert.All(
            [Nested(FormulaParser.MaxNesting + 1), new string('-', 100_000) + "x", "x".PadRight(FormulaParser.MaxLength + 1)],
            text => Assert.Throws<InputException>(() => Evaluate(text)));
    }

    [Fact]
    public void RandomFormulasMatchTheValuesTheyWereBuiltFrom()
    {
        var random = new Random(1);
        (string Text, double Value) Build(int depth)
        {
            if (depth == 0)
            {
                return random.Next(3) switch { 0 => ("x", 3), 1 => ("y", 2), _ => ("0.7", 0.7) };
            }

            var (a, b, c) = (Build(depth - 1), Build(random.Next(depth)), Build(0));
            return random.Next(4) switch
            {
                0 => ($"({a.Text} - {b.Text} * {c.Text})", a.Value - (b.Value * c.Value)),
                1 => ($"({a.Text} / {c.Text} + {b.Text})", (a.Value / c.Value) + b.Value),
                2 => ($"(-{c.Text}^3 - {a.Text})", -Math.Pow(c.Value, 3) - a.Value),
                _ => ($"max(sin({a.Text}), {b.Text})", Math.Max(Math.Sin(a.Value), b.Value)),
            };
        }

        Assert.All(Enumerable.Range(0, 300).Select(_ => Build(5)), built => Assert.Equal(built.Value, Evaluate(built.Text)));
    }

    private static double[] OnLists(string text, double[] t) => Formula.Parse(text, new(["x", "y"]) { Outputs = [] })
        .Bind(name => name == "t" ? Operand.Of(t) : new(1, 2, IsList: true))
        .ToArray([3, 2], [0, 2, 4]);

    private static double Evaluate(string text) => Formula.Parse(text, new(["x", "y"])).Bind().Evaluate([3, 2]);
}
