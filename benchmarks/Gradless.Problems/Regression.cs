namespace Gradless.Problems;

/// <summary>A formula fitted to rows of data.</summary>
internal static class Regression
{
    /// <summary>The residual's variables are the parameters, and then a row's cells.</summary>
    public static VectorProblem Of(string name, Expression residual, double[][] rows, double[] start)
    {
        return new(name, (x, values) => EachRow(x, null, values), start, rows.Length, Combination.Squares)
        {
            Derivatives = (x, variable, slopes) => EachRow(x, variable, slopes),
        };

        void EachRow(ReadOnlySpan<double> x, int? variable, Span<double> results)
        {
            Span<double> arguments = stackalloc double[x.Length + rows[0].Length];
            x.CopyTo(arguments);
            for (int i = 0; i < rows.Length; i++)
            {
                rows[i].CopyTo(arguments[x.Length..]);
                results[i] = variable is { } index ? residual.Derivative(arguments, index) : residual.Value(arguments);
            }
        }
    }
}
