namespace Gradless.Cli.Formulas;

/// <summary>Where a name has its values: in a column of data, or in a stretch of an evaluation's raw outputs.</summary>
internal readonly record struct Operand(int Offset, int Length, bool IsList, double[]? Column = null)
{
    public static Operand Of(double[] column) => new(0, column.Length, IsList: true, column);

    public ReadOnlySpan<double> In(ReadOnlySpan<double> raw) => Column ?? raw.Slice(Offset, Length);
}
