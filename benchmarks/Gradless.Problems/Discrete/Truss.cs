using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Gradless.Problems;

/// <summary>A plane pin-jointed frame, solved by the direct stiffness method. Nodes are counted from 0.</summary>
/// <param name="Nodes">Each node's x and y.</param>
/// <param name="Bars">Each bar's two nodes.</param>
/// <param name="Pinned">The nodes that cannot move.</param>
/// <param name="Loads">For each load case, the forces in x and y on each node in turn.</param>
/// <param name="Modulus">Young's modulus.</param>
/// <param name="Density">The weight of a unit volume.</param>
/// <param name="Stress">The largest stress allowed, in tension or compression.</param>
/// <param name="Displacement">The largest displacement allowed, in x or y.</param>
public sealed record Truss(
    double[][] Nodes, int[][] Bars, int[] Pinned, double[][] Loads, double Modulus, double Density, double Stress, double Displacement)
{
    private static readonly JsonSerializerOptions CamelCase = new(JsonSerializerDefaults.Web);

    /// <summary>
    /// The weight as a function of the bars' areas. For each load case, each stress and each free displacement gives two
    /// inequalities, ±value/allowed − 1 ≤ 0.
    /// </summary>
    public VectorProblem AsProblem(string name, double[] start)
    {
        int[] free = [.. Enumerable.Range(0, 2 * Nodes.Length).Where(axis => !Pinned.Contains(axis / 2))];
        double[] lengths = [.. Bars.Select(bar => Math.Sqrt(Algebra.SquaredDistance(Nodes[bar[0]], Nodes[bar[1]])))];

        // The strains are B·u for the free displacements u, so the stiffness is Bᵀ·diag(E·A·L)·B.
        Matrix<double> strains = Matrix<double>.Build.Dense(Bars.Length, free.Length, (b, k) => Strain(b, free[k] / 2, free[k] % 2));
        int count = 2 * Loads.Length * (Bars.Length + free.Length);
        return new(name, Function, start, 1, Combination.Largest) { Limits = [.. Enumerable.Repeat(Limit.AtMost(0), count)] };

        double Strain(int b, int node, int axis) => (node == Bars[b][1] ? 1 : node == Bars[b][0] ? -1 : 0)
            * (Nodes[Bars[b][1]][axis] - Nodes[Bars[b][0]][axis]) / (lengths[b] * lengths[b]);

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            double[] areas = x.ToArray();
            Matrix<double> weighted = strains.MapIndexed((b, _, entry) => Modulus * areas[b] * lengths[b] * entry);
            LU<double> stiffness = strains.TransposeThisAndMultiply(weighted).LU();
            double[] constraints =
            [
                .. from load in Loads
                   let moved = stiffness.Solve(Vector<double>.Build.Dense([.. free.Select(axis => load[axis])]))
                   from share in (strains * moved * (Modulus / Stress)).Concat(moved / Displacement)
                   from sign in (int[])[1, -1]
                   select (sign * share) - 1,
            ];
            values[0] = Density * Algebra.Dot(areas, lengths);
            constraints.CopyTo(values[1..]);
        }
    }

    internal static Truss Read(JsonElement entry) => entry.Deserialize<Truss>(CamelCase)!;
}
