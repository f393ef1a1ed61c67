namespace Gradless.Cli.Formulas;

/// <summary>The columns of several tables. Of two with one name, the earlier table's counts.</summary>
internal sealed class AllColumns(params IColumns?[] tables) : IColumns
{
    public IEnumerable<string> Names => tables.SelectMany(table => table?.Names ?? []);

    public bool Has(string name) => Array.Exists(tables, table => table?.Has(name) == true);

    public double[] Values(string name) => Array.Find(tables, table => table?.Has(name) == true)!.Values(name);
}
