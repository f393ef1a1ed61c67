using Gradless.Cli.Formulas;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>A number that goes into a program's input: <c>{NAME}</c>, <c>{=FORMULA}</c> or <c>{=FORMULA:FORMAT}</c>.</summary>
/// <param name="spelling">How the user wrote it.</param>
/// <param name="formula">A formula of variables alone.</param>
/// <param name="format">How the number is written.</param>
internal sealed class Placeholder(string spelling, Formula formula, NumberFormat format)
{
    private readonly BoundFormula bound = formula.Bind();

    public string Spelling => spelling;

    public NumberFormat Format => format;

    /// <summary>Set if it stands for the same text at every point, as a case's column does.</summary>
    public string? Text { get; init; }

    /// <summary>Set if it stands for a choice's text: one for each value of its variable.</summary>
    public IReadOnlyList<string>? Texts { get; init; }

    public int[] Variables { get; } = [.. formula.UsedVariables.Distinct()];

    public bool IsBareVariable => formula.Root.Operation == Operation.Variable;

    public double ValueAt(ReadOnlySpan<double> point) => bound.Evaluate(point);

    /// <summary>Why a point cannot be written here; or null if it can.</summary>
    public Failure? WhyUnfilled(double[] point) => ValueAt(point) switch
    {
        _ when Text is not null => null,
        var value when !double.IsFinite(value) => new($"its input {spelling} is {(double.IsNaN(value) ? "NaN" : "infinite")}"),
        var value when !format.Fits(value) =>
            new Failure($"its input {spelling} does not fit its width").WithDetail($"The number is {Numbers.Exact(value)}."),
        _ => null,
    };

    public string Fill(double[] point) => Text ?? Texts?[(int)ValueAt(point)] ?? format.Write(ValueAt(point));
}
